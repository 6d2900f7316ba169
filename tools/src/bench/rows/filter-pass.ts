import { loglik } from '@motes/fit';
import { logMeanExp } from '@motes/math';
import { loadProblem } from '@motes/run';
import { agrees, atLeast, rounded } from '../../harness/findings.js';
import { needsR } from '../../harness/needs.js';
import type { Row, RowContext } from '../../harness/row.js';
import { needsOf, requestOf, type Workload } from '../../workloads.js';
import { withPomp } from '../pomp.js';
import { interleave, median } from '../timing.js';

const PARTICLES = 1024;

interface Passes {
  readonly milliseconds: number[];
  readonly logLikelihoods: number[];
}

/** Further passes on which to compare the likelihoods, for a model whose timed ones are too noisy. */
interface Agreement {
  readonly particles: number;
  readonly repeats: number;
  readonly greatestSe: number;
}

/** One pass of the bootstrap filter on one thread, beside pomp's `pfilter`. */
export function filterPass(workload: Workload, target: number, agreement?: Agreement): Row {
  const forPomp = { ...workload, data: workload.data ?? workload.pompData };
  return {
    name: `pass-${workload.name}`,
    needs: [needsR('pomp'), ...needsOf(forPomp)],
    async run({ size, report }: RowContext): Promise<void> {
      const problem = await loadProblem(requestOf(workload));
      const passes = size(5, 2);
      const settings = { filter: 'bootstrap', particles: PARTICLES };
      const check = agreement
        ? { particles: size(agreement.particles, 10_000), repeats: size(agreement.repeats, 5) }
        : { repeats: size(100, 10) };
      // This also warms our code, as a first pass does pomp's.
      const { logLikelihood, se } = loglik(problem, workload.values, { ...settings, ...check, seed: 1 });
      const pompLogs: number[] = [];
      const [ours, pomp] = await withPomp(forPomp, async (r) => {
        await r('filter_passes', PARTICLES, 1);
        if (agreement)
          pompLogs.push(...(await r<Passes>('filter_passes', check.particles, check.repeats)).logLikelihoods);
        return interleave(size(9, 2), [
          (seed) => loglik(problem, workload.values, { ...settings, repeats: 2 * passes, seed }).millisecondsPerRun,
          async () => {
            const { milliseconds, logLikelihoods } = await r<Passes>('filter_passes', PARTICLES, passes);
            if (!agreement) pompLogs.push(...logLikelihoods);
            return median(milliseconds);
          },
        ]);
      });
      report(
        agrees(
          "pomp's likelihood is ours",
          logMeanExp(pompLogs),
          { value: logLikelihood, se },
          agreement?.greatestSe ?? 0.15,
        ),
      );
      report(atLeast('speed over pomp', pomp / ours, target, `${rounded(ours)} ms, pomp ${rounded(pomp)} ms`));
    },
  };
}
