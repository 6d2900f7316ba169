import type { Geometry } from '@motes/core';
import { noTally } from '@motes/core/internal';
import { stream } from '@motes/math';
import type { Checkpoint } from '../fit.js';
import type { Problem } from '../problem.js';
import { createEstimator, type Setup } from '../recipe.js';
import type { SamplingState, WarmupState } from '../state.js';
import { noCounts } from '../tasks/chain.js';

/**
 * What the chains of one origin hand to the next. It holds no likelihood, latent state or kernel's memory,
 * since those belong to the old rows.
 */
export interface WarmStart
  extends Pick<SamplingState, 'particles' | 'noise' | 'workPerIteration' | 'iterationsPerDraw' | 'warnings'> {
  readonly setup: Setup;
  readonly geometry: Geometry;
  readonly positions: readonly Float64Array[];
}

export function warmStartOf(state: SamplingState): WarmStart {
  const { setup, particles, noise, workPerIteration, iterationsPerDraw, warnings, geometry, chains } = state;
  const positions = chains.map((chain) => chain.state.position);
  return { setup, particles, noise, workPerIteration, iterationsPerDraw, warnings, geometry, positions };
}

const TRIES = 8;

/** A fit whose warm-up begins where earlier chains ended. Undefined if the new rows rule out one of those points. */
export function warmCheckpoint(known: Problem, cold: Checkpoint, warm: WarmStart): Checkpoint | undefined {
  const { positions, geometry, ...tuned } = warm;
  const { parameters } = known.model;
  const recipe = { ...warm.setup, particles: warm.particles };
  const estimator = createEstimator(known, { ...recipe, correlation: undefined });
  const theta = new Float64Array(parameters.names.length);
  const chains = positions.flatMap((position, k) => {
    const rng = stream(cold.plan.seed, 'warm-start', k);
    const logPrior = parameters.constrain(position, theta);
    for (let tries = 0; tries < TRIES; tries++) {
      const noise = rng.key();
      const { logLikelihood, logWeight } = estimator.estimate(theta, noise);
      const state = { position, logPrior, logLikelihood, logWeight, noise };
      if (logLikelihood > -Infinity) return [{ state, rng: rng.key(), counts: noCounts() }];
    }
    return [];
  });
  if (chains.length < positions.length) return undefined;
  const state: WarmupState = {
    ...tuned,
    stage: 'warmup',
    window: 1,
    chains,
    // The old shape is a good guess and no more, so the chains may soon outweigh it.
    geometry: { ...geometry, weight: Math.min(geometry.weight, 20 * theta.length) },
    kept: chains.map(() => new Float64Array(0)),
    peaks: [],
    reestimate: false,
    leastParticles: 1,
    reasons: [],
    notes: [],
    warmupIterations: 0,
    tuningTally: noTally(),
  };
  return { ...cold, plan: { ...cold.plan, recipe, auto: false }, state };
}
