import type { Geometry, Kernel, KernelState, Target } from '@motes/core';
import { cholesky, multiplyTransposed } from '@motes/math';
import { metropolis } from './metropolis.js';

/** The Gaussian proposal, and the running moments that it is learnt from. */
interface Walk extends Geometry {
  /** The Cholesky factor of a recent covariance. */
  readonly factor: Float64Array;
  /** The step, as a multiple of the one that is best for a Gaussian posterior. */
  readonly scale: number;
  readonly adaptations: number;
}

export interface WalkState extends KernelState {
  readonly walk: Walk;
}

const STEPS_BETWEEN_FACTORINGS = 10;

/** The ridge keeps every direction open, whatever the draws so far. */
function factorOf(covariance: Float64Array): Float64Array {
  const size = Math.sqrt(covariance.length);
  return cholesky(covariance.map((value, k) => (k % (size + 1) === 0 ? value * (1 + 1e-9) + 1e-300 : value)));
}

function withPoint({ position, logPrior, logLikelihood, noise }: KernelState, walk: Walk): WalkState {
  return { position, logPrior, logLikelihood, noise, walk };
}

/** A Gaussian random walk, with the adaptive Metropolis rule of Haario, Saksman and Tamminen (2001) in warm-up. */
export function randomWalk(target: Target): Kernel<WalkState> {
  const size = target.parameters.names.length;
  const { noisy } = target.estimator;
  const bestStep = (noisy ? 2.56 : 2.38) / Math.sqrt(size);
  // Noise caps the acceptance rate however short the step, so there the step shrinks less, and only at a low rate.
  const [wantedRate, leastScale, greatestScale] = noisy ? [0.1, 0.3, 1] : [0.234 + 0.2 / size, 0.02, 2];
  const normals = new Float64Array(size);
  return {
    init: (point, geometry) =>
      withPoint(point, { ...geometry, factor: factorOf(geometry.covariance), scale: 1, adaptations: 0 }),
    step(state, rng) {
      const { walk } = state;
      for (let i = 0; i < size; i++) normals[i] = rng.normal() * bestStep * walk.scale;
      const position = multiplyTransposed(walk.factor, normals, size, new Float64Array(size));
      for (let i = 0; i < size; i++) position[i] += state.position[i];
      const { point, info } = metropolis(target, state, position, rng);
      return { state: point === state ? state : withPoint(point, walk), info };
    },
    adapt(state, { outcome }) {
      const { walk, position } = state;
      const weight = walk.weight + 1;
      const adaptations = walk.adaptations + 1;
      const gap = position.map((value, i) => value - walk.mean[i]);
      const covariance = walk.covariance.map(
        (value, k) => (1 - 1 / weight) * (value + (gap[Math.floor(k / size)] * gap[k % size]) / weight),
      );
      const scale = walk.scale * Math.exp((Number(outcome === 'accepted') - wantedRate) / (adaptations + 10) ** 0.6);
      return withPoint(state, {
        mean: walk.mean.map((value, i) => value + gap[i] / weight),
        covariance,
        weight,
        factor: adaptations % STEPS_BETWEEN_FACTORINGS === 0 ? factorOf(covariance) : walk.factor,
        scale: Math.min(greatestScale, Math.max(leastScale, scale)),
        adaptations,
      });
    },
  };
}
