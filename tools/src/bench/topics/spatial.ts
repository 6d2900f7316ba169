import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulateSpatial } from '@motes/model-sglmm';
import { atMost, rounded } from '../../harness/findings.js';
import { motesFit } from '../../harness/processes.js';
import type { Row } from '../../harness/row.js';

const MOST_MEGABYTES = 4096;
const STANDARD_DEVIATIONS = 4;

function writeSites(file: string, points: number): void {
  const { x, y, x1, x2, z } = simulateSpatial({ family: 'bernoulli', points, seed: 'spatial-scaling' });
  const lines = Array.from(z, (value, i) => `${[x, y, x1, x2].map((column) => column[i].toFixed(6))},${value}\n`);
  writeFileSync(file, `x,y,x1,x2,z\n${lines.join('')}`);
}

/** Whole runs with the default options: reading, tuning, sampling and the report. */
const scaling: Row = {
  name: 'spatial-scaling',
  async run({ size, scratch, report }) {
    const fewer = size(100_000, 3000);
    const runs = [];
    for (const points of [fewer, 10 * fewer]) {
      const file = join(scratch, `${points}.csv`);
      writeSites(file, points);
      const began = performance.now();
      const flags = ['--option', 'covariates=x1,x2', '--seed', 1, '--workers', 2];
      const run = await motesFit(join(scratch, 'run'), ['sglmm-bernoulli', file, ...flags]);
      runs.push({ ...run, seconds: (performance.now() - began) / 1000 });
      const { converged, verdict, parameters, notes } = run.result;
      const slopes = [parameters['beta[x1]'], parameters['beta[x2]']];
      report({
        label: `${points} binary sites: the local chains, and the slopes`,
        measured: `${converged ? 'converged' : 'not converged'}; ${slopes.map(({ mean }) => mean.toFixed(3)).join(', ')}`,
        target: `converged; 1 ± ${rounded(STANDARD_DEVIATIONS * slopes[0].sd, 2)}`,
        met: converged && slopes.every(({ mean, sd }) => Math.abs(mean - 1) <= STANDARD_DEVIATIONS * sd),
        detail: `${notes[0]} ${verdict}`,
      });
    }
    const [small, large] = runs;
    for (const [clock, key] of [
      ['Time', 'seconds'],
      ['CPU time', 'cpuSeconds'],
    ] as const) {
      const detail = `${rounded(large[key])} s against ${rounded(small[key])} s, on two workers`;
      report(atMost(`${clock} for ten times the sites`, large[key] / small[key], 12, detail));
    }
    report({
      label: `Peak memory for ${10 * fewer} sites`,
      measured: `${Math.round(large.peakMegabytes)} MB`,
      target: `< ${MOST_MEGABYTES} MB`,
      met: large.peakMegabytes < MOST_MEGABYTES,
    });
  },
};

export const rows: readonly Row[] = [scaling];
