import { loglikFromFiles } from '@motes/run';
import { agrees, type Uncertain } from '../../harness/findings.js';
import type { Row, RowContext } from '../../harness/row.js';
import { needsOf, requestOf, type Workload } from '../../workloads.js';

/** The log of the mean estimate against a reference, measured at least as precisely as the reference or to 0.01. */
export function likelihood(workload: Workload, reference: Uncertain, filter?: string): Row {
  return {
    name: `loglik-${workload.name}${filter ? `-${filter}` : ''}`,
    needs: needsOf(workload),
    async run({ size, report }: RowContext): Promise<void> {
      const effort = size({ particles: 4096, repeats: 500 }, { particles: 1024, repeats: 20 });
      const { logLikelihood, se } = await loglikFromFiles({
        ...requestOf(workload),
        ...effort,
        filter,
        set: workload.values,
        seed: 1,
      });
      report(agrees('log of the mean', { value: logLikelihood, se }, reference, Math.max(reference.se, 0.01)));
    },
  };
}
