import { type Geometry, MotesError } from '@motes/core';
import { noTally } from '@motes/core/internal';
import { createRng } from '@motes/math';
import { mean, moments, variance } from '@motes/math/internal';
import type { FitContext } from '../context.js';
import { beginSampling } from '../sampling/sampling.js';
import type { FitGoal, SamplingState, WarmupState } from '../state.js';
import { noCounts } from '../tasks/chain.js';
import { Workbench } from '../tasks/workbench.js';
import { Window } from './window.js';

// The tuning of a kernel that starts itself. Nothing here grows faster than the number of parameters.

const MOST_FOR_FULL_GEOMETRY = 50;
const MOST_ITERATIONS = 5000;
/** Until a round has counted it. So much makes the first round short. */
const GUESSED_WORK = 2e7;

export const ownWindowLength = (window: number): number => Math.round(50 * 1.6 ** window);

function geometryOf(positions: readonly Float64Array[]): Geometry {
  const weight = positions.length;
  if (positions[0].length <= MOST_FOR_FULL_GEOMETRY) return { ...moments(positions), weight };
  const columns = Array.from(positions[0], (_, k) => Float64Array.from(positions, (position) => position[k]));
  return { mean: Float64Array.from(columns, mean), covariance: Float64Array.from(columns, variance), weight };
}

export function ownStart(context: FitContext): WarmupState {
  const { problem, plan, setup } = context;
  const kernel = new Workbench(problem).kernel(plan.recipe);
  const chains = Array.from({ length: plan.chains }, (_, k) => {
    const state = kernel.start?.(createRng(context.key('start', k)));
    if (!state) throw new MotesError('bad-plugin', `The method "${setup.method}" starts itself, but has no start.`);
    return { state, rng: context.key('chain', k), counts: noCounts() };
  });
  const { position } = chains[0].state;
  const rough = geometryOf([position, position]);
  const stride = rough.covariance.length > position.length ? position.length + 1 : 1;
  return {
    ...{ stage: 'warmup', setup, chains, window: 0, warmupIterations: 0, tuningTally: noTally() },
    ...{ reasons: [], notes: [], warnings: [], peaks: [], reestimate: false, noise: 0, leastParticles: 1 },
    particles: plan.recipe.particles,
    workPerIteration: GUESSED_WORK,
    iterationsPerDraw: 10,
    geometry: { ...rough, covariance: rough.covariance.map((_, k) => Number(k % stride === 0)) },
    kept: chains.map(() => new Float64Array(0)),
  };
}

/** Among hundreds of parameters, chance alone gives some a high R-hat in a short window. */
const RHAT_LIMIT = 1.15;
const LEAST_ESS = 30;

export function closeOwnWindow(context: FitContext, state: WarmupState, goal: FitGoal): WarmupState | SamplingState {
  const window = new Window(state.kept, context.dimension);
  const { ess, rhat } = window.mixing();
  const length = ownWindowLength(state.window);
  const next: WarmupState = {
    ...state,
    chains: state.chains.map((chain) => ({ ...chain, counts: noCounts() })),
    geometry: geometryOf(window.positions.flat()),
    iterationsPerDraw: (state.chains.length * length) / ess,
    warmupIterations: state.warmupIterations + length,
    window: state.window + 1,
    kept: state.chains.map(() => new Float64Array(0)),
  };
  if (state.window > 0 && ess >= LEAST_ESS && rhat < RHAT_LIMIT) return beginSampling(context, next, goal);
  const budget = Math.min(MOST_ITERATIONS, Math.max(500, goal.maxIterations));
  if (next.warmupIterations + ownWindowLength(next.window) <= budget) return next;
  return beginSampling(context, { ...next, notes: ['Warm-up reached its budget before the chains had mixed.'] }, goal);
}
