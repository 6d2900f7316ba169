import type { QuantitySummary } from '@motes/core';
import type { FitContext } from '../context.js';
import { dataWarnings } from '../data-warnings.js';
import { approximationOf, pluginsOf } from '../recipe.js';
import type { FitGoal, FitState } from '../state.js';
import { type Convergence, isConverged } from './convergence.js';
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
  readonly method: string;
  readonly exactness: 'exact' | 'approximate';
  readonly approximation?: string;
  readonly converged: boolean;
  /** The parameters, then the quantities derived from them. */
  readonly parameters: Readonly<Record<string, QuantitySummary>>;
  readonly stoppedBy: StopReason;
  readonly filter: string;
  /** The process for which an exact method is exact. */
  readonly process: string;
  readonly seed: string;
  readonly chains: number;
  /** Absent when the likelihood is known. */
  readonly particles?: number;
  /** The variance of the log-likelihood estimate, as measured in warm-up. */
  readonly noise?: number;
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

export function summariseFit(
  context: FitContext,
  state: FitState,
  { draws, convergence, goal, timing }: { draws: Draws; convergence?: Convergence; goal: FitGoal; timing: Timing },
): FitSummary {
  const { problem, plan } = context;
  const tuned = state.stage === 'search' ? undefined : state;
  const sampling = state.stage === 'sampling' ? state : undefined;
  const iterations = sampling ? iterationsDone(sampling) : 0;
  const converged = convergence !== undefined && isConverged(convergence, goal.ess);
  const stoppedBy = converged
    ? 'converged'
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
  const approximation = approximationOf(pluginsOf(problem, plan.recipe));
  const total = (count: 'accepted' | 'collapsed'): number =>
    sampling?.chains.reduce((sum, { counts }) => sum + counts[count], 0) ?? 0;
  return {
    method: plan.recipe.method,
    exactness: approximation ? 'approximate' : 'exact',
    approximation,
    converged,
    ...timing,
    parameters: Object.fromEntries(convergence?.summaries ?? []),
    verdict: outcome.verdict,
    warnings: [...outcome.warnings, ...dataWarnings(problem)],
    stoppedBy,
    filter: plan.recipe.filter,
    process: problem.model.process,
    seed: plan.seed,
    chains: plan.chains,
    particles: plan.noisy ? tuned?.particles : undefined,
    noise: plan.noisy ? tuned?.noise : undefined,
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
