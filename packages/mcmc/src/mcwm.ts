import type { Kernel, KernelState, Point, Target } from '@motes/core';
import { checkDensity, locate } from './metropolis.js';

interface RefreshedState extends KernelState {
  /** Rejections since the current estimate was drawn. */
  readonly rejections: number;
}

/** Draws a kernel's current estimate again once it has outlived `after` proposals. That biases the chain. */
export function refreshing(target: Target, kernel: Kernel, after: number): Kernel<RefreshedState> {
  const { estimator, parameters } = target;
  return {
    init: (point, geometry, rng) => ({ ...kernel.init(point, geometry, rng), rejections: 0 }),
    step(given, rng) {
      let current = given;
      if (estimator.noisy && given.rejections >= after) {
        const { theta } = locate(target, given.position) as Point;
        const noise = rng.key();
        const { logLikelihood, logWeight } = estimator.estimate(theta, noise);
        checkDensity(parameters.names, theta, logLikelihood);
        current = { ...given, noise, logLikelihood, logWeight, rejections: 0 };
      }
      const { state, info } = kernel.step(current, rng);
      // If both estimates were zero, the draw is recorded with the old one, which is due to be replaced again.
      if (state.logLikelihood === -Infinity) return { state: given, info };
      return { state: { ...state, rejections: info.outcome === 'accepted' ? 0 : current.rejections + 1 }, info };
    },
    adapt: (state, info) => ({ ...state, ...kernel.adapt?.(state, info) }),
  };
}
