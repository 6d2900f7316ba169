import { addTally } from '@motes/core/internal';
import { chooseByPilots } from '../auto/method.js';
import type { FitContext } from '../context.js';
import { beginSampling } from '../sampling/sampling.js';
import type { FitGoal, SamplingState, WarmupState } from '../state.js';
import { noCounts } from '../tasks/chain.js';
import { followsGradient } from './gradients.js';
import { lookAtTails, revisitPeaks } from './unvisited.js';
import { Window } from './window.js';

/** The share of a run's effective draws that goes into a better fit for the independence proposal, and the most for each covariance entry. */
const POLISH = { share: 0.07, most: 10 };

/** Gives every chain the pooled geometry, and a run with it. */
async function runOn(
  context: FitContext,
  state: WarmupState,
  iterations: number,
): Promise<{ state: WarmupState; window: Window }> {
  const { particles, geometry, reestimate } = state;
  const thin = Math.ceil(iterations / 500);
  const common = { recipe: context.recipe(particles), warmup: true, geometry, reestimate, iterations, thin };
  const { outputs, tally } = await context.tasks.all(
    'chain',
    state.chains.map((chain) => ({ ...common, chain })),
  );
  return {
    state: {
      ...state,
      chains: outputs.map(({ chain }) => ({ ...chain, counts: noCounts() })),
      reestimate: false,
      warmupIterations: state.warmupIterations + iterations,
      tuningTally: addTally(tally, state.tuningTally),
    },
    window: new Window(
      outputs.map(({ rows }) => rows),
      context.dimension,
    ),
  };
}

async function settleIn(context: FitContext, state: WarmupState, least: number): Promise<WarmupState> {
  // Fresh correlated noise takes a while to reach its law under the posterior.
  const forNoise = state.reestimate ? 4 / (1 - (state.setup.correlation ?? 0)) : 0;
  const forShape = context.method.derivatives ? 0 : 10 * context.dimension;
  return (await runOn(context, state, Math.ceil(Math.max(least, 50, forShape, forNoise)))).state;
}

/** The independence proposal is as good as the draws that it was fitted to, so a long run is worth more of them. */
async function polish(context: FitContext, before: WarmupState, { ess }: FitGoal): Promise<WarmupState> {
  const { geometry, iterationsPerDraw, chains, setup } = before;
  const wanted = Math.min(POLISH.share * ess, POLISH.most * context.dimension ** 2);
  if (setup.options.proposal !== 'independence' || !geometry.draws || wanted < 100) return before;
  const iterations = Math.ceil((wanted * Math.min(iterationsPerDraw, 5 * context.dimension)) / chains.length);
  const { state, window } = await runOn(context, before, iterations);
  const draws = Float64Array.from([...geometry.draws, ...window.sample()]);
  return {
    ...state,
    geometry: { ...geometry, draws },
    iterationsPerDraw: (iterations * chains.length) / window.mixing().ess,
  };
}

/** What comes between the last window of warm-up and the first draw. */
export async function finishWarmup(
  context: FitContext,
  last: WarmupState,
  window: Window,
  goal: FitGoal,
  settled: boolean,
): Promise<SamplingState> {
  const revisited = context.followsFilter ? revisitPeaks(last, window) : last;
  const calm = await settleIn(context, revisited, settled ? 0 : 300);
  const state = context.followsFilter ? await lookAtTails(context, calm, window) : calm;
  // More tuning would go by only a part of a posterior that the chains have not covered.
  if (!settled || revisited !== last || state.warnings !== last.warnings) return beginSampling(context, state, goal);
  const hasRivals = context.plan.auto && !followsGradient(context) && context.method.likelihood !== 'own';
  const chosen = hasRivals ? await chooseByPilots(context, state, goal.ess) : state;
  const final = context.at(chosen);
  const polished = await polish(final, chosen, goal);
  return beginSampling(final, polished === state ? state : await settleIn(final, polished, 0), goal);
}
