import { mean, variance } from '@motes/math';
import { fitToFolder } from '@motes/run';
import { agrees, type Uncertain } from '../../harness/findings.js';
import { needsData } from '../../harness/needs.js';
import type { Row, RowContext } from '../../harness/row.js';
import { requestOf, type Workload } from '../../workloads.js';

interface Figure {
  /** As text, since its last digit tells how it was rounded. */
  readonly printed: string;
  readonly se?: number;
}

export interface ReferencePosterior {
  readonly means: Readonly<Record<string, Figure>>;
  readonly sds?: Readonly<Record<string, Figure>>;
  /** Gives the error of figures that state none. Without it they count as exact. */
  readonly ess?: number;
}

/** `spread` is the standard error of the figure from one independent draw. */
function uncertain({ printed, se }: Figure, spread: number, ess: number = Infinity): Uncertain {
  const decimals = printed.split('.')[1]?.length ?? 0;
  return { value: Number(printed), se: se ?? spread / Math.sqrt(ess), rounding: 0.5 / 10 ** decimals };
}

/** A self-tuned fit against a reference posterior. */
export function posterior(workload: Workload, method: string, reference: ReferencePosterior): Row {
  return {
    name: `posterior-${workload.name}-${method}`,
    needs: [needsData(workload.data)],
    async run({ size, scratch, report }: RowContext): Promise<void> {
      const ess = size(4000, 200);
      const request = { ...requestOf(workload), method, ess, seed: 1, out: scratch, report: false };
      const { summary, draws } = await fitToFolder(request);
      if (!summary.converged) throw new Error(summary.verdict);
      const precision = 2 / Math.sqrt(ess);
      for (const [name, figure] of Object.entries(reference.means)) {
        const { mean: value, mcse: se, sd } = summary.parameters[name];
        report(agrees(`mean of ${name}`, { value, se }, uncertain(figure, sd, reference.ess), sd * precision));
      }
      for (const [name, figure] of Object.entries(reference.sds ?? {})) {
        const values = draws.of(name).flatMap((chain) => Array.from(chain));
        const centre = mean(values);
        const { sd, essBulk, essTail } = summary.parameters[name];
        // The delta method, which allows for heavy tails.
        const spread = Math.sqrt(variance(values.map((value) => (value - centre) ** 2))) / (2 * sd);
        const ours = { value: sd, se: spread / Math.sqrt(Math.min(essBulk, essTail)) };
        report(agrees(`sd of ${name}`, ours, uncertain(figure, spread, reference.ess), 2 * sd * precision));
      }
    },
  };
}
