import type { Estimator, Kernel, KernelState, Point, Proposal, Surrogate, Target } from '@motes/core';
import { type MetropolisState, metropolisKernel } from './kernel.js';
import { locate } from './metropolis.js';

interface WeightedState extends KernelState {
  readonly inner: MetropolisState;
}

/**
 * Samples the surrogate's posterior, and weights a draw every `steps` by a fresh unbiased estimate.
 * Where the surrogate fails, the estimate stands in for it with weight 1, so that no region is lost.
 */
export function importanceCorrection(
  target: Target,
  surrogate: Surrogate,
  proposal: Proposal,
  steps: number,
  spend: (work: number) => void,
): Kernel<WeightedState> {
  const { parameters, estimator } = target;
  const guessAt = (point: Point): number => {
    const { logLikelihood, work } = surrogate.evaluate(point, undefined);
    spend(work);
    return logLikelihood;
  };
  let last: Point;
  const constrain: Target['parameters']['constrain'] = (position, theta) => {
    last = { position, theta, logPrior: parameters.constrain(position, theta) };
    return last.logPrior;
  };
  const estimate: Estimator['estimate'] = (theta, noise, limits) => {
    const logLikelihood = guessAt(last);
    return Number.isFinite(logLikelihood)
      ? { logLikelihood, work: 0, exploded: 0, outside: 0 }
      : estimator.estimate(theta, noise, limits);
  };
  const innerTarget = { parameters: { names: parameters.names, constrain }, estimator: { noisy: false, estimate } };
  const kernel = metropolisKernel(innerTarget, { proposal, spend });
  const wrap = (inner: MetropolisState, logWeight = 0, noise = inner.noise): WeightedState => {
    const { position, logPrior, logLikelihood } = inner;
    return { position, logPrior, logLikelihood, noise, logWeight, inner };
  };
  return {
    init(given, geometry, rng) {
      const { theta } = locate(innerTarget, given.position) as Point;
      const noise = rng.key();
      const { logLikelihood } = estimate(theta, noise);
      return wrap(
        kernel.init({ ...(given as Partial<WeightedState>).inner, ...given, noise, logLikelihood }, geometry, rng),
      );
    },
    step(state, rng) {
      let step = kernel.step(state.inner, rng);
      for (let done = 1; done < steps; done++) step = kernel.step(step.state, rng);
      const inner = step.state;
      const info = {
        ...step.info,
        outcome: inner.position === state.inner.position ? step.info.outcome : 'accepted',
      } as const;
      const point = locate(target, inner.position) as Point;
      if (!Number.isFinite(guessAt(point))) return { state: wrap(inner, inner.logWeight), info };
      const noise = rng.key();
      const { logLikelihood, logWeight = 0 } = estimator.estimate(point.theta, noise);
      return { state: wrap(inner, logLikelihood + logWeight - inner.logLikelihood, noise), info };
    },
    adapt: (state, info) => ({ ...state, inner: kernel.adapt?.(state.inner, info) ?? state.inner }),
  };
}
