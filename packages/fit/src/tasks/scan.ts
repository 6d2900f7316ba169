import { isMotesError, type KernelState, type StreamKey } from '@motes/core';
import { createRng } from '@motes/math';
import type { Likelihood } from '../recipe.js';
import { logPosterior } from './search.js';
import type { Workbench } from './workbench.js';

export interface ScanTask {
  readonly likelihood: Likelihood;
  readonly rng: StreamKey;
  /** A state of a chain. */
  readonly from: KernelState;
  readonly axis: number;
  /** The least and greatest values of that coordinate that the chains have visited. */
  readonly visited: readonly [number, number];
}

export interface Scan {
  /** A low estimate of the share of the line's mass that lies far outside what was visited. */
  readonly share: number;
  /** Where most of that is. */
  readonly point?: KernelState;
}

/** Each step goes this much further out than the last. */
const GROWTH = 1.7;
const MOST_STEPS = 40;
/** A scan ends this many log units below its start, so it keeps away from wild parameters. */
const DEPTH = 20;

/** Integrates the posterior along one axis, to find a low plain too wide to neglect and too far for a random walk to reach. */
export function scan(bench: Workbench, { likelihood, rng: key, from, axis, visited: [low, high] }: ScanTask): Scan {
  const estimator = bench.estimator(likelihood);
  const rng = createRng(key);
  const theta = new Float64Array(from.position.length);
  const level = logPosterior(from);
  const { normals } = from;
  const stateAt = (value: number): KernelState | undefined => {
    const position = from.position.slice();
    position[axis] = value;
    const noise = rng.key();
    try {
      const logPrior = bench.problem.model.parameters.constrain(position, theta);
      if (logPrior === -Infinity) return undefined;
      // A correlated chain has too few particles for fresh noise to be compared with its own.
      const same = from.stored ? { key: noise, correlation: 1, from: from.stored } : noise;
      const { logLikelihood } =
        normals && estimator.smooth
          ? estimator.smooth.evaluate(theta, normals, theta.slice(), normals.slice())
          : estimator.estimate(theta, same, { floor: level - DEPTH - logPrior });
      return logPrior + logLikelihood > level - DEPTH
        ? { position, noise, logPrior, logLikelihood, normals, stored: from.stored && estimator.keepNoise?.() }
        : undefined;
    } catch (error) {
      // No chain has proposed this point, so a fault here ends only the scan.
      if (isMotesError(error) && error.code === 'model-fault') return undefined;
      throw error;
    }
  };
  const width = high - low;
  let [near, far, heaviest] = [0, 0, 0];
  let point: KernelState | undefined;
  for (const side of [-1, 1]) {
    for (let step = 0, inner = from; step < MOST_STEPS; step++) {
      const outer = stateAt(from.position[axis] + side * (width / 16) * GROWTH ** step);
      if (!outer) break;
      const start = inner.position[axis];
      const masses = [inner, outer].map(
        (end) => Math.exp(logPosterior(end) - level) * Math.abs(outer.position[axis] - start),
      );
      const least = Math.min(...masses);
      if (start > low - width && start < high + width) {
        near += (masses[0] + masses[1]) / 2;
      } else {
        far += least;
        if (least > heaviest) [heaviest, point] = [least, inner];
      }
      inner = outer;
    }
  }
  return { share: far / (near + far) || 0, point };
}
