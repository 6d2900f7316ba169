import { join } from 'node:path';
import type { FitSummary } from '@motes/fit';
import { needsR } from '../../harness/needs.js';
import { motes } from '../../harness/processes.js';
import { withR } from '../../harness/r-session.js';
import type { Row, RowContext } from '../../harness/row.js';

const TOLERANCE = 1e-6;
const STATISTICS = ['mean', 'sd', 'q025', 'median', 'q975', 'rhat', 'essBulk', 'essTail', 'mcse'];

/** The summary of a real fit against what R's `posterior` makes of its chain files. */
export const diagnostics: Row = {
  name: 'diagnostics',
  needs: [needsR('posterior')],
  async run({ size, scratch, report }: RowContext): Promise<void> {
    const flags = ['--ess', size(400, 50), '--seed', 1, '--out', scratch, '--no-report', '--quiet'];
    const { chains, parameters } = (await motes<FitSummary>(['example', 'boarding-school', ...flags])).result;
    const names = Object.keys(parameters);
    const files = Array.from({ length: chains }, (_, k) => join(scratch, `chain-${k + 1}.csv`));
    const theirs = await withR(['posterior'], (r) => r<FitSummary['parameters']>('summarise_chains', files, names));
    for (const statistic of STATISTICS) {
      const gap = Math.max(...names.map((name) => Math.abs(parameters[name][statistic] - theirs[name][statistic])));
      report({
        label: `${statistic}, greatest gap from R`,
        measured: gap.toExponential(1),
        target: `≤ ${TOLERANCE.toExponential()}`,
        met: names.length > 0 && gap <= TOLERANCE,
      });
    }
  },
};
