import type { FitContext } from '../context.js';
import { approximationOf } from '../recipe.js';
import { assess, type Convergence, isFinished, RHAT_LIMIT } from '../sampling/convergence.js';
import type { Draws } from '../sampling/draws.js';
import type { FitSummary, Timing } from '../sampling/summary.js';
import type { FitGoal } from '../state.js';
import type { PipelineState } from './state.js';

type Outcome = NonNullable<PipelineState['outcome']>;

/** The worse of what is reported and of what lies behind it. */
function overall(reported: Convergence, { worst: { ess, rhat } }: Outcome): Convergence {
  return {
    ...reported,
    ess: ess.value < reported.ess.value ? ess : reported.ess,
    rhat: rhat.value > reported.rhat.value ? rhat : reported.rhat,
  };
}

function verdictOf(convergence: Convergence, { checked }: Outcome, goal: FitGoal): string {
  const { ess, rhat } = convergence;
  const figures = `over these and ${checked}, the least ESS is ${Math.floor(ess.value)} (${ess.name}) and the greatest R-hat ${rhat.value.toFixed(3)} (${rhat.name})`;
  if (isFinished(convergence, goal.ess)) return `Converged: ${figures}.`;
  return `Not converged: ${figures}, where at least ${goal.ess} and at most ${RHAT_LIMIT} are needed. Do not rely on these draws.`;
}

export function summarisePipeline(
  { problem, plan, setup, method }: FitContext,
  { outcome }: PipelineState,
  { draws, goal, timing }: { draws: Draws; goal: FitGoal; timing: Timing },
): FitSummary {
  const convergence = outcome && overall(assess(problem, draws), outcome);
  const converged = convergence !== undefined && isFinished(convergence, goal.ess);
  const approximation = approximationOf([method]);
  return {
    method: setup.method,
    options: setup.options,
    exactness: approximation ? 'approximate' : 'exact',
    approximation,
    converged,
    ...timing,
    parameters: Object.fromEntries(convergence?.summaries ?? []),
    verdict:
      outcome && convergence
        ? verdictOf(convergence, outcome, goal)
        : 'Not converged: the time limit came before the last round had ended.',
    warnings: [...(outcome?.warnings ?? [])],
    stoppedBy: converged ? 'converged' : outcome ? 'iterations' : 'time',
    filter: setup.filter,
    process: problem.model.process,
    seed: plan.seed,
    chains: plan.chains,
    warmupIterations: outcome?.warmupIterations ?? 0,
    iterations: outcome?.iterations ?? 0,
    thin: outcome?.thin ?? 1,
    draws: draws.length,
    acceptanceRate: outcome?.acceptanceRate ?? Number.NaN,
    collapsed: 0,
    exploded: 0,
    notes: outcome?.notes ?? [],
    pipeline: outcome?.details ?? {},
  };
}
