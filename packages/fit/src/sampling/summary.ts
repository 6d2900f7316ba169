import type { Options, QuantitySummary } from '@motes/core';
import type { FitContext } from '../context.js';
import { dataWarnings } from '../data-warnings.js';
import type { Maximum } from '../populations/summary.js';
import { approximationOf, filterInUse, flagsOf, pluginsOf } from '../recipe.js';
import type { FitGoal, FitState, Tuned } from '../state.js';
import { type Convergence, hasHeavyWeights, isFinished } from './convergence.js';
import type { Draws } from './draws.js';
import { iterationsDone } from './sampling.js';
import { hopelessVerdict, type StopReason, samplingVerdict, type Verdict } from './verdict.js';

export interface Timing {
  /** Both include tuning, and any earlier parts of a resumed run. */
  readonly seconds: number;
  readonly cpuSeconds: number;
}

/** The outcome of a fit, as plain data. */
export interface FitSummary extends Timing, Readonly<Verdict> {
  /** The one that made the draws, also when `auto` chose it. */
  readonly method: string;
  /** Those given and those chosen, for the method and the filter. */
  readonly options: Options;
  /** Present under `auto`: what its pilots found, and the arguments that repeat its choice. */
  readonly choice?: { readonly reasons: readonly string[]; readonly flags: readonly string[] };
  readonly exactness: 'exact' | 'approximate';
  readonly approximation?: string;
  readonly converged: boolean;
  /** The parameters, then the quantities derived from them. */
  readonly parameters: Readonly<Record<string, QuantitySummary>>;
  /** The log of the populations' mean estimate of the marginal likelihood, under the prior normalised to its constraints. */
  readonly logEvidence?: { readonly value: number; readonly se: number };
  /** From a maximiser. `parameters` then summarises bootstrap replicates, and no posterior. */
  readonly maximum?: Maximum;
  /** `population` if the populations ended without meeting the goal. */
  readonly stoppedBy: StopReason | 'population';
  /** Absent for a method that runs none after it has found a start. */
  readonly filter?: string;
  /** The process for which an exact method is exact. */
  readonly process: string;
  readonly seed: string;
  readonly chains: number;
  /** The members of each population, if the method runs one in place of each chain. */
  readonly population?: number;
  /** Present if the method is a pipeline: what it chose, in its own terms. */
  readonly pipeline?: Readonly<Record<string, unknown>>;
  /** Absent when the likelihood is known. */
  readonly particles?: number;
  /** The variance of the log-likelihood estimate in warm-up; under a correlated method, of the log ratio of two. */
  readonly noise?: number;
  /** For weighted draws: the shape of the weights' tail. */
  readonly paretoK?: number;
  /** These four are for each chain. */
  readonly warmupIterations: number;
  readonly iterations: number;
  readonly thin: number;
  readonly draws: number;
  readonly acceptanceRate: number;
  /** Proposals after warm-up whose likelihood estimate was zero. */
  readonly collapsed: number;
  /** Particles after warm-up that met the event limit or overflowed. */
  readonly exploded: number;
  /** What tuning did. */
  readonly notes: readonly string[];
}

function reasonsOf({ plan: { noisy }, method }: FitContext, { reasons }: Tuned): readonly string[] {
  if (reasons.length === 0 && method.panels) return ['A filter of the whole panel would need too many particles.'];
  if (reasons.length > 0) return reasons;
  return [
    `The likelihood is ${noisy ? 'estimated' : 'known'}, and no pilot of another method promised to repay its cost.`,
  ];
}

export function summariseFit(
  context: FitContext,
  state: Exclude<FitState, { stage: 'populations' | 'pipeline' }>,
  { draws, convergence, goal, timing }: { draws: Draws; convergence?: Convergence; goal: FitGoal; timing: Timing },
): FitSummary {
  const { problem, plan, setup } = context;
  const tuned = state.stage === 'search' ? undefined : state;
  const sampling = state.stage === 'sampling' ? state : undefined;
  const iterations = sampling ? iterationsDone(sampling) : 0;
  const finished = convergence !== undefined && isFinished(convergence, goal.ess);
  const converged = finished && !hasHeavyWeights(convergence);
  const filter = filterInUse(problem, setup);
  const particles = plan.noisy ? tuned?.particles : undefined;
  const stoppedBy = finished
    ? converged
      ? 'converged'
      : 'weights'
    : state.stage === 'hopeless'
      ? 'noise'
      : iterations >= goal.maxIterations
        ? 'iterations'
        : 'time';
  let outcome: Verdict = {
    verdict: 'Not converged: the time limit came before any draws were kept.',
    warnings: [...(tuned?.warnings ?? [])],
  };
  if (state.stage === 'hopeless') outcome = hopelessVerdict(state);
  if (sampling && convergence) outcome = samplingVerdict(context, sampling, convergence, draws, goal, stoppedBy);
  const approximation = approximationOf(pluginsOf(problem, setup));
  const total = (count: 'accepted' | 'collapsed'): number =>
    sampling?.chains.reduce((sum, { counts }) => sum + counts[count], 0) ?? 0;
  return {
    method: setup.method,
    options: setup.options,
    choice:
      plan.auto && tuned
        ? { reasons: reasonsOf(context, tuned), flags: flagsOf({ ...setup, filter }, particles) }
        : undefined,
    exactness: approximation ? 'approximate' : 'exact',
    approximation,
    converged,
    ...timing,
    parameters: Object.fromEntries(convergence?.summaries ?? []),
    ...outcome,
    warnings: [...outcome.warnings, ...dataWarnings(problem)],
    stoppedBy,
    filter,
    process: problem.model.process,
    seed: plan.seed,
    chains: plan.chains,
    particles,
    noise: plan.noisy && context.method.likelihood !== 'own' ? tuned?.noise : undefined,
    paretoK: convergence?.paretoK,
    warmupIterations: tuned?.warmupIterations ?? 0,
    iterations,
    thin: sampling?.thin ?? 1,
    draws: draws.length,
    acceptanceRate: total('accepted') / (iterations * plan.chains),
    collapsed: total('collapsed'),
    exploded: sampling?.tally.exploded ?? 0,
    notes: tuned?.notes ?? [],
  };
}
