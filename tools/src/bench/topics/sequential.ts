import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { drawPoisson, stream } from '@motes/math';
import { atMost, rounded } from '../../harness/findings.js';
import { motes, motesFit } from '../../harness/processes.js';
import type { Row, RowContext } from '../../harness/row.js';
import { ABOUT_TENFOLD, interleave } from '../timing.js';

/** Whitaker's (2025) first simulation study. */
const EPIDEMIC = `dynamics leap step 0.1
boundary reject
param gamma ~ Gamma(shape = 11, rate = 20)
param lambda ~ Gamma(shape = 15, rate = 0.14)
param rho ~ Beta(a = 90, b = 15)
state S = 762
state I = 5
state log_beta ~ Normal(mean = -6.5, sd = 0.5)
d log_beta = dW / sqrt(lambda)
reaction infection: S -> I @ exp(log_beta) * S * I
reaction removal: I -> @ gamma * I
observe y ~ Binomial(n = count(infection), p = rho)
`;
/** Counts of the size that it gives. */
const OUTBREAK = [25, 140, 220, 170, 65, 25, 10, 5, 3, 1];

/** A process that stays level, so that every row costs the same. */
const ARRIVALS = `dynamics leap step 0.1
param h ~ Gamma(shape = 10, rate = 1)
param rho ~ Beta(a = 8, b = 2)
state X = 0
reaction arrival: -> X @ h
observe y ~ Binomial(n = count(arrival), p = rho)
`;

function written(folder: string, name: string, text: string): string {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const table = (y: readonly number[], from = 0): string =>
  `time,y\n${y
    .map((count, k) => `${k + 1},${count}\n`)
    .slice(from)
    .join('')}`;
const storvik = (population: number): (string | number)[] => [
  '--method',
  'storvik',
  '--seed',
  1,
  '--no-report',
  '--option',
  `population=${population}`,
];

async function millions({ size, scratch, report }: RowContext): Promise<void> {
  const files = [written(scratch, 'model.motes', EPIDEMIC), written(scratch, 'data.csv', table(OUTBREAK))];
  const population = size(1_000_000, 50_000);
  const small = await motesFit(join(scratch, 'run'), [...files, ...storvik(population / 10)]);
  const large = await motesFit(join(scratch, 'run'), [...files, ...storvik(population)]);
  const detail = `${4 * population} particles: ${rounded(large.peakMegabytes)} MB, ${rounded(large.result.seconds)} s, ${rounded(large.cpuSeconds)} s of CPU`;
  report(atMost('storvik: memory for ten times the particles', large.peakMegabytes / small.peakMegabytes, 10, detail));
  report(atMost('storvik: CPU time for ten times the particles', large.cpuSeconds / small.cpuSeconds, ABOUT_TENFOLD));
}

async function update({ size, scratch, report }: RowContext): Promise<void> {
  const [few, many, added] = [10, size(200, 60), 5];
  const rng = stream('arrivals');
  const y = Array.from({ length: many + added }, () => drawPoisson(rng, 8));
  const model = written(scratch, 'model.motes', ARRIVALS);
  for (const seen of [few, many]) {
    const data = written(scratch, 'data.csv', table(y.slice(0, seen)));
    await motesFit(join(scratch, `after-${seen}`), [model, data, ...storvik(size(100_000, 10_000))]);
  }
  const cpuSeconds = async (seen: number, flags: readonly string[]): Promise<number> => {
    const copy = join(scratch, 'copy');
    rmSync(copy, { recursive: true, force: true });
    cpSync(join(scratch, `after-${seen}`), copy, { recursive: true });
    const rows = written(scratch, 'new.csv', table(y.slice(0, seen + added), seen));
    return (await motes(['update', copy, rows, '--quiet', ...flags])).cpuSeconds;
  };
  for (const flags of [['--paths', '0'], []]) {
    const sides = [few, many].map((seen) => (): Promise<number> => cpuSeconds(seen, flags));
    const [early, late] = await interleave(size(3, 1), sides);
    const label = `update after ${many} rows against after ${few}, ${flags.length > 0 ? 'without' : 'with'} paths`;
    report(atMost(label, late / early, 1.3, `${rounded(late)} s and ${rounded(early)} s of CPU for ${added} rows`));
  }
}

export const rows: readonly Row[] = [
  { name: 'storvik-millions', run: millions },
  { name: 'storvik-update', run: update },
];
