import { loglik } from '@motes/fit';
import { loadProblem } from '@motes/run';
import { atMost, rounded } from '../../harness/findings.js';
import { motes } from '../../harness/processes.js';
import type { Row, RowContext } from '../../harness/row.js';
import { setFlag, volatility } from '../../workloads.js';
import { simulatedReturns } from '../simulated-returns.js';
import { ABOUT_TENFOLD, interleave } from '../timing.js';

const { model, values } = volatility;

export const filterTime: Row = {
  name: 'scaling-filter-time',
  async run({ size, scratch, report }: RowContext): Promise<void> {
    /** CPU milliseconds of a pass. By the clock, short passes would slip between other processes and long ones not. */
    async function pass(rows: number, particles: number, repeats: number): Promise<(seed: number) => number> {
      const problem = await loadProblem({ model, data: simulatedReturns(scratch, rows) });
      return (seed: number): number => {
        const began = process.cpuUsage();
        loglik(problem, values, { filter: 'bootstrap', particles, repeats, seed });
        const { user, system } = process.cpuUsage(began);
        return (user + system) / 1000 / repeats;
      };
    }
    const rows = size(500, 100);
    const sides = [await pass(rows, 1024, 40), await pass(rows, 10_240, 4), await pass(10 * rows, 1024, 4)];
    const [base, wide, long] = await interleave(size(9, 3), sides);
    report(atMost('10× the particles', wide / base, ABOUT_TENFOLD, `${rounded(base)} ms to ${rounded(wide)} ms`));
    report(atMost('10× the rows', long / base, ABOUT_TENFOLD, `${rounded(base)} ms to ${rounded(long)} ms`));
  },
};

/** The peak memory that one more particle adds. Differences leave out what the process needs anyway. */
export const filterMemory: Row = {
  name: 'scaling-filter-memory',
  async run({ size, scratch, report }: RowContext): Promise<void> {
    const command = ['loglik', model, simulatedReturns(scratch, 10), ...setFlag(values), '--repeats', 1, '--seed', 1];
    const peak = (particles: number) => async (): Promise<number> =>
      (await motes([...command, '--particles', particles])).peakMegabytes;
    const counts = [1, 3, 10].map((times) => times * size(1_000_000, 500_000));
    const peaks = await interleave(size(3, 1), counts.map(peak));
    const [few, many] = [0, 1].map((k) => ((peaks[k + 1] - peaks[k]) * 2 ** 20) / (counts[k + 1] - counts[k]));
    const detail = `${rounded(few)} bytes up to ${counts[1]} particles, then ${rounded(many)} up to ${counts[2]}`;
    report(atMost('a particle, many over few', many / few, ABOUT_TENFOLD / 10, detail));
  },
};
