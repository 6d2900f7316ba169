import type { Noise, StreamKey } from '@motes/core';
import { createRng } from '@motes/math';
import type { Likelihood } from '../recipe.js';
import type { Workbench } from './workbench.js';

export interface ProbeTask {
  readonly likelihood: Likelihood;
  readonly rng: StreamKey;
  /** Under a correlated likelihood, the noise at each is a move of that at the one before. */
  readonly positions: readonly Float64Array[];
  readonly repeats: number;
  /** Asks for the gradient of the log posterior at each position, in place of estimates. */
  readonly gradients?: boolean;
}

function gradientsAt(bench: Workbench, { likelihood, rng, positions }: ProbeTask): Float64Array[] {
  const estimator = bench.estimator(likelihood);
  const { parameters } = bench.problem.model;
  const [theta, byTheta] = [positions[0].slice(), positions[0].slice()];
  return positions.map((position) => {
    const gradient = new Float64Array(position.length);
    parameters.constrain(position, theta);
    estimator.gradient?.(theta, rng, byTheta);
    parameters.pullBack?.(position, byTheta, gradient);
    return gradient;
  });
}

/** Repeated log-likelihood estimates at each position. */
export function probe(bench: Workbench, task: ProbeTask): Float64Array[] {
  if (task.gradients) return gradientsAt(bench, task);
  const { likelihood, rng: key, positions, repeats } = task;
  const estimator = bench.estimator(likelihood);
  const { correlation } = likelihood;
  const rng = createRng(key);
  const theta = new Float64Array(positions[0].length);
  const logs = positions.map(() => new Float64Array(repeats).fill(-Infinity));
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const [k, position] of positions.entries()) {
      if (bench.problem.model.parameters.constrain(position, theta) === -Infinity) break;
      const noise: Noise =
        correlation && k > 0 ? { key: rng.key(), correlation, from: estimator.keepNoise?.() } : rng.key();
      logs[k][repeat] = estimator.estimate(theta, noise).logLikelihood;
    }
  }
  return logs;
}
