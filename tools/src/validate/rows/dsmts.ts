import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileModel } from '@motes/compiler';
import type { Model } from '@motes/core';
import { simulate } from '@motes/fit';
import { importSbml } from '@motes/sbml';
import { needsData } from '../../harness/needs.js';
import { dataFile } from '../../harness/paths.js';
import type { Finding, Row, RowContext } from '../../harness/row.js';

/**
 * The suite's variance statistic Y assumes Gaussian counts; its true sd is sqrt((kurtosis - 1) / 2). These are the
 * greatest values of that sd, by the master equation, in the cases where it matters. No other case is rescaled.
 */
const GREATEST_SD_OF_Y: Readonly<Record<string, number>> = { '00003': 6.9, '00033': 2.9, '00039': 1.7 };

interface Case {
  readonly id: string;
  readonly times: readonly number[];
  readonly variables: readonly { name: string; means: number[]; sds: number[] }[];
  readonly meanLimit: number;
  readonly varianceLimit: number;
}

/** The points, such as "X at 3", that miss each test. */
interface Misses {
  readonly mean: string[];
  readonly variance: string[];
  readonly unscaledVariance: string[];
}

const caseFile = (id: string, ending: string): string => dataFile(join('dsmts', id, `${id}-${ending}`));

function readCase(id: string): Case {
  const settings = readFileSync(caseFile(id, 'settings.txt'), 'utf8');
  const setting = (name: string): string[] =>
    new RegExp(`^${name}:(.*)`, 'm').exec(settings)?.[1].match(/[\w.]+/g) ?? [];
  const lines = readFileSync(caseFile(id, 'results.csv'), 'utf8').trim().split('\n');
  const [header, ...rows] = lines.map((line) => line.split(',').map((cell) => cell.trim()));
  const column = (name: string): number[] => rows.map((row) => Number(row[header.indexOf(name)]));
  const variables = setting('variables').map((name) => ({
    name,
    means: column(`${name}-mean`),
    sds: column(`${name}-sd`),
  }));
  if (variables.length === 0) throw new Error(`Case ${id} lists no variables.`);
  const [meanLimit, varianceLimit] = ['meanRange', 'sdRange'].map((name) => Number(setting(name)[1]));
  return { id, times: column('time'), variables, meanLimit, varianceLimit };
}

async function modelOf(id: string, level: string, constants?: Record<string, number>): Promise<Model> {
  const file = caseFile(id, `sbml-${level}.xml`);
  const { text } = await importSbml(readFileSync(file, 'utf8'), file);
  return compileModel(text, { constants });
}

/** Moments are taken about the expected mean, as in the suite's user guide. A NaN misses. */
function missesOf(model: Model, suite: Case, paths: number, seed: string): Misses {
  const { id, times, variables, meanLimit, varianceLimit } = suite;
  const names = [...model.states, ...(model.outputs?.names ?? [])];
  const sums = variables.map(() => times.map(() => ({ first: 0, second: 0, fourth: 0 })));
  for (const { states, outputs = [] } of simulate(model, {}, { times, paths, seed }).paths) {
    const columns = [...states, ...outputs];
    for (const [k, { name, means }] of variables.entries()) {
      const values = columns[names.indexOf(name)];
      for (const [row, sum] of sums[k].entries()) {
        const gap = values[row] - means[row];
        sum.first += gap;
        sum.second += gap ** 2;
        sum.fourth += gap ** 4;
      }
    }
  }
  const misses: Misses = { mean: [], variance: [], unscaledVariance: [] };
  for (const [k, { name, sds }] of variables.entries()) {
    for (const [row, { first, second, fourth }] of sums[k].entries()) {
      const point = `${name} at ${times[row]}`;
      if (sds[row] === 0 && second === 0) continue;
      const z = first / Math.sqrt(paths) / sds[row];
      const y = Math.sqrt(paths / 2) * (second / paths / sds[row] ** 2 - 1);
      const sdOfY = Math.sqrt(((paths * fourth) / second ** 2 - 1) / 2);
      const scale = sdOfY > 1 ? Math.min(sdOfY, GREATEST_SD_OF_Y[id] ?? 1) : 1;
      if (!(Math.abs(z) < meanLimit)) misses.mean.push(point);
      if (!(Math.abs(y) < varianceLimit)) misses.unscaledVariance.push(point);
      if (!(Math.abs(y) < varianceLimit * scale)) misses.variance.push(point);
    }
  }
  return misses;
}

/** The suite allows one miss. Chance misses come in runs, so more call for one fresh run, in which none may recur. */
function judge(label: string, model: Model, suite: Case, paths: number): Finding {
  const { mean, variance, unscaledVariance } = missesOf(model, suite, paths, `dsmts ${label}`);
  const details = [`${paths} paths`];
  if (suite.id in GREATEST_SD_OF_Y) details.push(`${unscaledVariance.length} variance misses before rescaling Y`);
  let recurring = 0;
  if (mean.length + variance.length > 1) {
    const again = missesOf(model, suite, paths, `dsmts ${label} again`);
    recurring += mean.filter((point) => again.mean.includes(point)).length;
    recurring += variance.filter((point) => again.variance.includes(point)).length;
    details.push(`second run: ${again.mean.length} mean, ${again.variance.length} variance, ${recurring} recur`);
  }
  return {
    label,
    measured: `${mean.length} mean, ${variance.length} variance`,
    target: '≤ 1 miss, or none recurs',
    met: recurring === 0,
    detail: details.join('; '),
  };
}

/** The discrete stochastic models test suite (Evans, Gillespie and Wilkinson 2008), read from SBML of both Levels. */
export const dsmts: Row = {
  name: 'dsmts',
  needs: [needsData('dsmts/00001')],
  async run({ size, report }: RowContext): Promise<void> {
    const paths = size(10_000, 1000);
    const ids = readdirSync(dataFile('dsmts')).filter((name) => /^\d{5}$/.test(name));
    for (const id of ids.sort()) {
      for (const level of ['l2v4', 'l3v1'])
        report(judge(`${id} ${level}`, await modelOf(id, level), readCase(id), paths));
    }
    const wrong = await modelOf('00001', 'l3v1', { Mu: 0.111 });
    const control = judge('a death rate 1% too high is caught', wrong, readCase('00001'), paths);
    report({ ...control, target: 'misses recur', met: !control.met });
  },
};
