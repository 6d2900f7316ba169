import { type KernelState, MotesError, type Point, type Rng, type StepInfo, type Target } from '@motes/core';

/** A proposal is accepted if its log ratio is above this. */
export function acceptanceLevel(rng: Rng): number {
  return Math.log(rng.uniform());
}

/** The parameters and the prior at a position; undefined outside the prior. */
export function locate({ parameters }: Pick<Target, 'parameters'>, position: Float64Array): Point | undefined {
  const theta = new Float64Array(position.length);
  const logPrior = parameters.constrain(position, theta);
  return logPrior === -Infinity ? undefined : { position, theta, logPrior };
}

/** A density of zero is an ordinary result, but NaN is a fault. */
export function checkDensity(names: readonly string[], theta: Float64Array, logPosterior: number): void {
  if (logPosterior < Infinity) return;
  const values = names.map((name, k) => `${name} = ${theta[k]}`).join(', ');
  throw new MotesError('model-fault', `The log posterior is ${logPosterior} at ${values}.`, {
    hint: 'A density must be a number, or -Infinity where it is zero.',
  });
}

export interface AcceptOptions {
  /** log q(current | proposed) - log q(proposed | current), less any ratio that an earlier stage has used. */
  readonly logCorrection?: number;
  /** Above 0, the estimate's noise is a Crank-Nicolson move of the current state's. */
  readonly correlation?: number;
  /** Whether the estimate is wanted even when the proposal is bound to fail. */
  readonly exhaustive?: boolean;
}

export interface Decision {
  /** The proposed state if it was accepted. The current one keeps its estimate and its noise untouched. */
  readonly accepted?: KernelState;
  readonly logLikelihood: number;
  readonly outcome: StepInfo['outcome'];
}

/** The one accept step, for a known or an estimated likelihood. */
export function metropolis(
  { estimator, parameters }: Target,
  current: KernelState,
  { position, theta, logPrior }: Point,
  rng: Rng,
  { logCorrection = 0, correlation = 0, exhaustive = false }: AcceptOptions = {},
): Decision {
  // With the uniform drawn first, the estimator can give up on a proposal that is bound to fail.
  const floor = acceptanceLevel(rng) + current.logLikelihood + current.logPrior - logPrior - logCorrection;
  const key = rng.key();
  const noise = correlation > 0 ? { key, correlation, from: current.stored } : key;
  const { logLikelihood, collapsedAt, logWeight } = estimator.estimate(theta, noise, {
    floor: exhaustive ? -Infinity : floor,
  });
  checkDensity(parameters.names, theta, logLikelihood + logPrior);
  if (!(logLikelihood > floor))
    return { logLikelihood, outcome: collapsedAt === undefined ? 'rejected' : 'filter-collapsed' };
  const stored = correlation > 0 ? estimator.keepNoise?.() : undefined;
  return {
    accepted: { position, logPrior, logLikelihood, noise: key, stored, logWeight },
    logLikelihood,
    outcome: 'accepted',
  };
}
