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
}

/** Repeated log-likelihood estimates at each position. */
export function probe(bench: Workbench, { likelihood, rng: key, positions, repeats }: ProbeTask): Float64Array[] {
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
