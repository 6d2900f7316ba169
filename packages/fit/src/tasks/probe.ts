import type { StreamKey } from '@motes/core';
import { createRng } from '@motes/math';
import type { Likelihood } from '../recipe.js';
import type { Workbench } from './workbench.js';

export interface ProbeTask {
  readonly likelihood: Likelihood;
  readonly rng: StreamKey;
  readonly positions: readonly Float64Array[];
  readonly repeats: number;
}

/** Repeated log-likelihood estimates at each position. */
export function probe(bench: Workbench, { likelihood, rng: key, positions, repeats }: ProbeTask): Float64Array[] {
  const estimator = bench.estimator(likelihood);
  const rng = createRng(key);
  return positions.map((position) => {
    const theta = new Float64Array(position.length);
    const inside = bench.problem.model.parameters.constrain(position, theta) > -Infinity;
    return Float64Array.from({ length: repeats }, () =>
      inside ? estimator.estimate(theta, rng.key()).logLikelihood : -Infinity,
    );
  });
}
