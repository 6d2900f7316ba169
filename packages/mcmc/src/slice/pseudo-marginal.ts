import type { Estimate, Kernel, KernelState, Point, Target } from '@motes/core';
import { lacking, SMOOTHNESS } from '../hamiltonian/integrator.js';
import { checkDensity, locate } from '../metropolis.js';
import { pathOfNormals, withNormals } from '../normals.js';
import { ellipticalSlice } from './steps.js';

interface SlicedState extends KernelState {
  readonly normals: Float64Array;
}

/**
 * Pseudo-marginal slice sampling (Murray and Graham 2016): an elliptical slice moves the normals, and
 * then any kernel moves the position, on the likelihood that those normals make known.
 */
export function pseudoMarginalSlice(
  target: Target,
  kernelFor: (conditional: Target) => Kernel,
  spend: (work: number) => void,
): Kernel<SlicedState> {
  const { parameters, estimator } = target;
  const { smooth } = estimator;
  if (!smooth) throw lacking(SMOOTHNESS);
  const unused = { theta: new Float64Array(parameters.names.length), normals: new Float64Array(smooth.normals) };
  let held: Float64Array;
  const given = (theta: Float64Array, byTheta: Float64Array = unused.theta): Estimate =>
    smooth.evaluate(theta, held, byTheta, unused.normals);
  const kernel = kernelFor({
    parameters,
    estimator: { noisy: false, estimate: (theta) => given(theta), gradient: (theta, _, out) => given(theta, out) },
  });
  return {
    init(point, geometry, rng) {
      const state = withNormals(target, smooth, point, rng);
      held = state.normals;
      return { ...kernel.init(state, geometry, rng), normals: held };
    },
    step(before, rng) {
      held = before.normals;
      const { theta } = locate(target, before.position) as Point;
      const atHeld = (): number => {
        spend(held.length);
        const { logLikelihood } = given(theta);
        checkDensity(parameters.names, theta, logLikelihood);
        return logLikelihood;
      };
      // A gradient that the kernel has kept belongs to the old normals.
      const moved = {
        ...before,
        logLikelihood: ellipticalSlice(atHeld, held, before.logLikelihood, rng),
        gradient: undefined,
      };
      const { state, info } = kernel.step(moved, rng);
      return { state: { ...state, normals: held, noise: rng.key() }, info };
    },
    adapt: (state, info) => ({ ...state, ...kernel.adapt?.(state, info) }),
    path: (state) => pathOfNormals(target, state),
  };
}
