import type { QuantitySummary } from '@motes/core';
import type { FitSummary } from '@motes/fit';
import { agrees, atLeast, rounded } from '../../harness/findings.js';
import { needsR } from '../../harness/needs.js';
import { motesFit } from '../../harness/processes.js';
import type { Row, RowContext } from '../../harness/row.js';
import { argumentsOf, needsOf, type Workload } from '../../workloads.js';
import { withPomp } from '../pomp.js';

interface Contest {
  readonly method: string;
  /** Fits, each with its own seed. */
  readonly seeds: number;
  readonly target: number;
}

interface Sample {
  readonly parameters: Readonly<Record<string, Pick<QuantitySummary, 'mean' | 'mcse' | 'essBulk'>>>;
  readonly cpuSeconds: number;
}

/** ESS per CPU second of the whole `motes fit` process, beside a `pmcmc` whose tuning is not counted. */
export function wholeFit(workload: Workload, pompParticles: number, contests: readonly Contest[]): Row {
  const names = Object.keys(workload.values);
  const leastEss = ({ parameters }: Sample): number => Math.min(...names.map((name) => parameters[name].essBulk));
  const efficiency = (samples: readonly Sample[]): number =>
    samples.reduce((sum, sample) => sum + leastEss(sample), 0) /
    samples.reduce((sum, sample) => sum + sample.cpuSeconds, 0);
  return {
    name: `fit-${workload.name}`,
    needs: [needsR('pomp', 'posterior'), ...needsOf(workload)],
    async run({ size, scratch, report }: RowContext): Promise<void> {
      const fits = contests.map((): FitSummary[] => []);
      const pomp = await withPomp(workload, async (r) => {
        await r('tune_pmcmc', pompParticles, size(3000, 450));
        for (let seed = 1; seed <= size(3, 1); seed++) {
          for (const [k, { method, seeds }] of contests.entries()) {
            if (seed > seeds) continue;
            const flags = ['--method', method, '--ess', size(4000, 100), '--seed', seed];
            const { result, cpuSeconds } = await motesFit(scratch, [...argumentsOf(workload), ...flags]);
            if (!result.converged) throw new Error(result.verdict);
            fits[k].push({ ...result, cpuSeconds });
          }
          await r('add_chain', size(45, 4));
        }
        return r<Sample>('summarise_pmcmc');
      });
      for (const name of names) {
        const [{ mean, mcse, sd }, theirs] = [fits[0][0].parameters[name], pomp.parameters[name]];
        report(
          agrees(`pomp's mean of ${name}`, { value: theirs.mean, se: theirs.mcse }, { value: mean, se: mcse }, sd / 5),
        );
      }
      for (const [k, { method, target }] of contests.entries()) {
        const [ours, theirs] = [efficiency(fits[k]), efficiency([pomp])];
        const seconds = fits[k].map((fit) => rounded(fit.cpuSeconds)).join(', ');
        const detail = `${rounded(ours)}/s (fits of ${seconds} s), pomp ${rounded(theirs)}/s (${rounded(pomp.cpuSeconds)} s)`;
        report(atLeast(`${method}: ESS per CPU second over pomp`, ours / theirs, target, detail));
      }
    },
  };
}
