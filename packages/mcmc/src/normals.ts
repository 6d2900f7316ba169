import {
  type KernelState,
  MotesError,
  type Path,
  type Point,
  type Rng,
  type SmoothEstimator,
  type Target,
} from '@motes/core';
import { createRng } from '@motes/math';
import { locate } from './metropolis.js';
import { normals as drawNormals } from './proposals/shape.js';

const TRIES = 50;

export function zeroAtStart(): MotesError {
  return new MotesError('no-start', 'The likelihood estimate is zero where a chain must start.', {
    hint: 'Use more particles.',
  });
}

/** A state with normals that suit the estimator, its own if they do, and the estimate that they give. */
export function withNormals(
  target: Target,
  smooth: SmoothEstimator,
  state: KernelState,
  rng: Rng,
): KernelState & { readonly normals: Float64Array } {
  const { theta } = locate(target, state.position) as Point;
  const [byTheta, byNormals] = [theta.slice(), new Float64Array(smooth.normals)];
  for (let tries = 0; tries < TRIES; tries++) {
    const normals =
      tries === 0 && state.normals?.length === smooth.normals ? state.normals : drawNormals(smooth.normals, 1, rng);
    const { logLikelihood } = smooth.evaluate(theta, normals, byTheta, byNormals);
    if (logLikelihood > -Infinity) return { ...state, normals, logLikelihood };
  }
  throw zeroAtStart();
}

/** The latent path of a state with normals. Its key only picks among the particles. */
export function pathOfNormals(target: Target, { position, normals, noise }: KernelState): Path {
  const { theta } = locate(target, position) as Point;
  return target.estimator.smooth?.path?.(theta, normals as Float64Array, createRng(noise)) ?? [];
}
