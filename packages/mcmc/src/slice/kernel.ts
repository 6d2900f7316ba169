import type { Kernel, KernelState, StepInfo, Target } from '@motes/core';
import { checkDensity } from '../metropolis.js';
import { factorOf } from '../proposals/shape.js';
import { sliceStep } from './steps.js';

interface SliceState extends KernelState {
  readonly factor: Float64Array;
  /** For each column of the factor. */
  readonly widths: Float64Array;
  readonly adaptations: number;
}

interface SliceInfo extends StepInfo {
  readonly jumps: Float64Array;
}

/** The width that suits a slice is about this many of its mean jumps. */
const JUMPS_PER_WIDTH = 3;

/** Slice sampling of a known likelihood along each of the directions that make the posterior's covariance the identity. */
export function sliceKernel({ parameters, estimator }: Target): Kernel<SliceState> {
  const size = parameters.names.length;
  const theta = new Float64Array(size);
  return {
    init: ({ position, logPrior, logLikelihood, noise }, { covariance }) => ({
      ...{ position, logPrior, logLikelihood, noise },
      factor: factorOf(covariance),
      widths: position.map(() => JUMPS_PER_WIDTH),
      adaptations: 0,
    }),
    step(state, rng) {
      const { factor, widths, noise } = state;
      const position = state.position.slice();
      let { logPrior, logLikelihood } = state;
      const jumps = widths.map((width, axis) => {
        const from = position.slice();
        const along = (by: number): number => {
          for (let i = axis; i < size; i++) position[i] = from[i] + by * factor[i * size + axis];
          logPrior = parameters.constrain(position, theta);
          if (logPrior === -Infinity) return logPrior;
          ({ logLikelihood } = estimator.estimate(theta, noise));
          checkDensity(parameters.names, theta, logPrior + logLikelihood);
          return logPrior + logLikelihood;
        };
        return Math.abs(sliceStep(along, { value: 0, logDensity: logPrior + logLikelihood }, width, rng).value);
      });
      const info: SliceInfo = { outcome: 'accepted', jumps };
      return { state: { ...state, position, logPrior, logLikelihood }, info };
    },
    adapt(state, info) {
      const { jumps } = info as SliceInfo;
      const adaptations = state.adaptations + 1;
      const widths = state.widths.map(
        (width, k) => width + (JUMPS_PER_WIDTH * jumps[k] - width) / (adaptations + 1) ** 0.7,
      );
      return { ...state, widths, adaptations };
    },
  };
}
