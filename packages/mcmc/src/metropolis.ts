import { type KernelState, MotesError, type Rng, type StepInfo, type Target } from '@motes/core';

export interface Decision {
  /** The proposed point if it was accepted, and otherwise the current one, with its estimate untouched. */
  readonly point: KernelState;
  readonly info: StepInfo;
}

/**
 * The one accept step, for a known or an estimated likelihood. `logCorrection` is
 * log q(current | proposed) - log q(proposed | current).
 */
export function metropolis(
  target: Target,
  current: KernelState,
  position: Float64Array,
  rng: Rng,
  logCorrection = 0,
): Decision {
  const theta = new Float64Array(position.length);
  const logPrior = target.parameters.constrain(position, theta);
  if (logPrior === -Infinity) return { point: current, info: { outcome: 'outside-prior' } };
  // With the uniform drawn first, the estimator can give up on a proposal that is bound to fail.
  const floor = Math.log(rng.uniform()) + current.logLikelihood + current.logPrior - logPrior - logCorrection;
  const noise = rng.key();
  const { logLikelihood, collapsedAt } = target.estimator.estimate(theta, noise, { floor });
  if (!(logLikelihood + logPrior < Infinity)) {
    const values = target.parameters.names.map((name, k) => `${name} = ${theta[k]}`).join(', ');
    throw new MotesError('model-fault', `The log posterior is ${logLikelihood + logPrior} at ${values}.`, {
      hint: 'A density must be a number, or -Infinity where it is zero.',
    });
  }
  if (logLikelihood > floor)
    return { point: { position, logPrior, logLikelihood, noise }, info: { outcome: 'accepted' } };
  return { point: current, info: { outcome: collapsedAt === undefined ? 'rejected' : 'filter-collapsed' } };
}
