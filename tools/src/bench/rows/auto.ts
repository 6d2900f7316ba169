import type { FitSummary } from '@motes/fit';
import { atMost, rounded } from '../../harness/findings.js';
import { motes } from '../../harness/processes.js';
import type { Row, RowContext } from '../../harness/row.js';

/**
 * The CPU time of a whole `motes example` by `auto`, over that by `pmmh` and by the best of some picked
 * combinations. A rival is stopped once it has had as long as `auto`, and its ratio is then an upper bound.
 */
export function auto(example: string, picks: readonly string[]): Row {
  return {
    name: `auto-${example}`,
    async run({ size, scratch, report }: RowContext): Promise<void> {
      const common = ['example', example, '--ess', size(4000, 200), '--seed', 1, '--no-report', '--paths', 0];
      const fit = (flags: readonly (string | number)[]): Promise<{ result: FitSummary; cpuSeconds: number }> =>
        motes([...common, ...flags, '--out', scratch, '--overwrite', '--quiet']);
      const ours = await fit([]);
      if (!ours.result.converged) throw new Error(ours.result.verdict);
      const rival = async (flags: string): Promise<{ seconds: number; text: string }> => {
        const { result, cpuSeconds } = await fit([...flags.split(' '), '--max-seconds', ours.result.seconds]);
        return { seconds: cpuSeconds, text: `${flags}: ${result.converged ? '' : 'over '}${rounded(cpuSeconds)} s` };
      };
      const plain = await rival('--method pmmh');
      const picked = [];
      for (const flags of picks) picked.push(await rival(flags));
      const [best] = picked.sort((a, b) => a.seconds - b.seconds);
      const chosen = `${rounded(ours.cpuSeconds)} s by ${ours.result.method}, ${ours.result.filter}`;
      report(atMost('time over pmmh', ours.cpuSeconds / plain.seconds, 1.3, `${chosen}; ${plain.text}`));
      report(atMost('time over the best pick', ours.cpuSeconds / best.seconds, 2, best.text));
    },
  };
}
