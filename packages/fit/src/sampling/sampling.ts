import { addTally, noTally } from '@motes/core/internal';
import type { FitContext } from '../context.js';
import { type FitGoal, roundLength, type SamplingState, type Tuned, type WarmupState } from '../state.js';
import type { Convergence } from './convergence.js';
import type { DrawBlock } from './draws.js';
import { firstPathSpacing } from './path-records.js';

/** With this many draws kept for each effective one, thinning costs about 1% of the ESS. */
const DRAWS_PER_EFFECTIVE = 6;
/** Diagnostics on shorter chains are too unreliable to stop on. */
const LEAST_DRAWS = 200;
/** Thinning holds a run of fixed length to this many draws in a chain, so that memory stays level. */
const MOST_DRAWS_OF_FIXED_RUN = 25_000;

function onGrid(iterations: number, thin: number, { maxIterations }: FitGoal): number {
  return thin * Math.min(Math.ceil(iterations / thin), Math.ceil(maxIterations / thin));
}

export function beginSampling({ plan }: FitContext, warm: WarmupState, goal: FitGoal): SamplingState {
  const {
    window: _window,
    kept: _kept,
    reestimate: _reestimate,
    peaks: _peaks,
    leastParticles: _least,
    ...tuned
  } = warm;
  const { iterationsPerDraw, chains } = tuned;
  const byMixing = Math.min(iterationsPerDraw / DRAWS_PER_EFFECTIVE, goal.maxIterations / 2000);
  const thin =
    plan.thin ??
    Math.max(1, goal.fixedLength ? Math.ceil(goal.maxIterations / MOST_DRAWS_OF_FIXED_RUN) : Math.floor(byMixing));
  // Warm-up's ESS is rough, so the first look comes well before it says that the goal is met.
  const expected = (0.6 * goal.ess * iterationsPerDraw) / chains.length;
  const nextCheck = onGrid(goal.fixedLength ? Infinity : Math.max(expected, LEAST_DRAWS * thin), thin, goal);
  const pathSpacing = firstPathSpacing(nextCheck / thin);
  return { ...tuned, stage: 'sampling', thin, pathSpacing, nextCheck, tally: noTally() };
}

export const iterationsDone = ({ chains }: Tuned): number => chains[0].counts.iterations;

/** A continuation may have a smaller budget than the run that planned the look. */
export const nextLook = ({ nextCheck, thin }: SamplingState, goal: FitGoal): number => onGrid(nextCheck, thin, goal);

/** Sets the next look at about where the ESS should reach the goal. */
export function planNextCheck(state: SamplingState, { ess }: Convergence, goal: FitGoal): SamplingState {
  const done = iterationsDone(state);
  const growth = ess.value < goal.ess ? Math.min(2, Math.max(1.05, (1.03 * goal.ess) / ess.value)) : 1.2;
  return {
    ...state,
    iterationsPerDraw: (done * state.chains.length) / Math.max(1, ess.value),
    nextCheck: onGrid(goal.fixedLength ? Infinity : done * growth, state.thin, goal),
  };
}

/** One round of sampling, with the kernel fixed. */
export async function sample(
  context: FitContext,
  state: SamplingState,
  goal: FitGoal,
): Promise<{ state: SamplingState; blocks: DrawBlock[] }> {
  const { thin, pathSpacing } = state;
  const iterations = Math.min(nextLook(state, goal) - iterationsDone(state), roundLength(state));
  const recipe = context.recipe(state.particles);
  const { outputs, tally } = await context.tasks.all(
    'chain',
    state.chains.map((chain) => ({ recipe, chain, iterations, thin, pathSpacing, warmup: false })),
  );
  return {
    state: { ...state, chains: outputs.map(({ chain }) => chain), tally: addTally(tally, state.tally) },
    blocks: outputs.map(({ rows, noises, paths }) => ({ rows, noises, paths })),
  };
}
