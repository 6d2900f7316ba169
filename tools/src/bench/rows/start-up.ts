import { atMost, rounded } from '../../harness/findings.js';
import { MOTES, node } from '../../harness/processes.js';
import type { Row, RowContext } from '../../harness/row.js';
import { argumentsOf, flu, needsOf, setFlag } from '../../workloads.js';
import { bareNode, interleave } from '../timing.js';

/** From the command to one likelihood of the flu workload at 1,024 particles. */
export const startUp: Row = {
  name: 'start-up',
  needs: needsOf(flu),
  async run({ size, report }: RowContext): Promise<void> {
    const command = [MOTES, 'loglik', ...argumentsOf(flu), ...setFlag(flu.values), '--repeats', '1', '--seed', '1'];
    const [ours, bare] = await interleave(size(21, 3), [async () => (await node(command)).milliseconds, bareNode]);
    report(atMost('first likelihood over node -e 0', ours / bare, 10, `${rounded(ours)} ms, ${rounded(bare)} ms`));
  },
};
