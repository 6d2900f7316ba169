import { join } from 'node:path';
import { atMost, rounded } from '../../harness/findings.js';
import { motesFit, type Usage } from '../../harness/processes.js';
import type { Row, RowContext } from '../../harness/row.js';
import { volatility } from '../../workloads.js';
import { simulatedReturns } from '../simulated-returns.js';
import { ABOUT_TENFOLD, median } from '../timing.js';

const ABOUT_LEVEL = 1.25;

interface Job {
  readonly rows: number;
  readonly iterations: number;
  /** Fixed, since the count that a fit would choose grows with the rows. */
  readonly particles: number;
}

/** Runs two whole fits by turns, with their paths and reports, and compares the medians of what they used. */
async function compare({ size, scratch, report }: RowContext, label: string, jobs: [Job, Job]): Promise<Usage[]> {
  const used = jobs.map((): Usage[] => []);
  for (let seed = 1; seed <= size(3, 1); seed++) {
    for (const [k, { rows, iterations, particles }] of jobs.entries()) {
      const flags = ['--method', 'pmmh', '--iterations', iterations, '--particles', particles, '--seed', seed];
      const fit = await motesFit(join(scratch, 'run'), [volatility.model, simulatedReturns(scratch, rows), ...flags]);
      if (fit.result.iterations < iterations) throw new Error(`The fit stopped early. ${fit.result.verdict}`);
      used[k].push(fit);
    }
  }
  const [small, large] = used.map((runs) => ({
    cpuSeconds: median(runs.map((run) => run.cpuSeconds)),
    peakMegabytes: median(runs.map((run) => run.peakMegabytes)),
  }));
  const detail = `${rounded(small.cpuSeconds)} s to ${rounded(large.cpuSeconds)} s`;
  report(atMost(`CPU time, ${label}`, large.cpuSeconds / small.cpuSeconds, ABOUT_TENFOLD, detail));
  return [small, large];
}

export const fitRows: Row = {
  name: 'scaling-fit-rows',
  async run(context: RowContext): Promise<void> {
    const job = context.size(
      { rows: 100, iterations: 2000, particles: 128 },
      { rows: 10, iterations: 200, particles: 32 },
    );
    await compare(context, '10× the rows', [job, { ...job, rows: 10 * job.rows }]);
  },
};

export const fitIterations: Row = {
  name: 'scaling-fit-iterations',
  async run(context: RowContext): Promise<void> {
    const job = { rows: 20, iterations: context.size(40_000, 1000), particles: 16 };
    const used = await compare(context, '10× as many', [job, { ...job, iterations: 10 * job.iterations }]);
    const [small, large] = used.map((usage) => usage.peakMegabytes);
    const detail = `${rounded(small)} MB to ${rounded(large)} MB`;
    context.report(atMost('peak memory, 10× as many', large / small, ABOUT_LEVEL, detail));
  },
};
