import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { rounded } from '../../harness/findings.js';
import { node } from '../../harness/processes.js';
import type { Row, RowContext } from '../../harness/row.js';
import type { Batch, Replicate } from '../calibration/replicates.js';
import { uniformityP } from '../calibration/uniformity.js';

const LEVEL = 0.001;
const SCRIPT = fileURLToPath(new URL('../calibration/replicates.ts', import.meta.url));

/** Fits data sets drawn from the prior, on every core. Fits that did not converge are ranked too. */
async function calibrate(
  fits: number,
  settings: Omit<Batch, 'seeds'>,
): Promise<{ tests: { name: string; p: number }[]; detail: string }> {
  const seeds = Array.from({ length: fits }, (_, k) => k + 1);
  const cores = Math.min(availableParallelism(), seeds.length);
  const batches = Array.from({ length: cores }, async (_, core): Promise<Replicate[]> => {
    const batch: Batch = { ...settings, seeds: seeds.filter((seed) => seed % cores === core) };
    return JSON.parse((await node([...process.execArgv, SCRIPT, JSON.stringify(batch)])).stdout);
  });
  const replicates = (await Promise.all(batches)).flat();
  return {
    tests: Object.keys(replicates[0].ranks).map((name) => ({
      name,
      p: uniformityP(replicates.map(({ ranks }) => ranks[name])),
    })),
    detail: `${replicates.length} fits, ${replicates.filter(({ converged }) => !converged).length} not converged`,
  };
}

/** Simulation-based calibration (Talts et al. 2018) of `fit`, tuning included, on a small SIR jump process. */
export function calibration(method: string): Row {
  return {
    name: `calibration-${method}`,
    async run(context: RowContext): Promise<void> {
      const { tests, detail } = await calibrate(context.size(200, 12), { method, priorShift: 0 });
      for (const { name, p } of tests) {
        const measured = `p ${rounded(p, 2)}`;
        context.report({ label: `ranks of ${name}`, measured, target: `p ≥ ${LEVEL}`, met: p >= LEVEL, detail });
      }
    },
  };
}

/** Shows that calibration can fail: even with fewer fits, it must reject priors that are off by one sd. */
export function calibrationControl(method: string): Row {
  return {
    name: 'calibration-control',
    async run(context: RowContext): Promise<void> {
      const { tests, detail } = await calibrate(context.size(60, 12), { method, priorShift: 1 });
      const [{ name, p }] = tests.toSorted((a, b) => a.p - b.p);
      context.report({
        label: 'a wrong prior is caught',
        measured: `p ${rounded(p, 2)}`,
        target: `p < ${LEVEL}`,
        met: p < LEVEL,
        detail: `by ${name}; ${detail}`,
      });
    },
  };
}
