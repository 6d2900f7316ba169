import { MotesError } from '@motes/core';
import { fitPareto, paretoQuantile } from './pareto.js';
import { sortWithOrder } from './sort.js';
import { normalise } from './weighted.js';

export interface SmoothedWeights {
  /** They sum to one. */
  readonly weights: Float64Array;
  /**
   * The shape of the ratios' tail; above 0.7 the weights cannot be trusted. It is Infinity, and nothing is smoothed,
   * if no tail can be fitted: there are 20 finite ratios or fewer, or the lowest quarter of the tail ties with the
   * ratio below it, or the whole tail is tied, as when all the ratios are equal.
   */
  readonly paretoK: number;
  readonly ess: number;
}

const SHORTEST_TAIL = 5;

function countPossible(logRatios: Float64Array): number {
  let count = 0;
  for (let i = 0; i < logRatios.length; i++) {
    if (!(logRatios[i] < Infinity)) {
      throw new MotesError('bad-ratios', `Log importance ratio ${i + 1} is ${logRatios[i]}.`, {
        hint: 'Check both densities at that draw. A draw that the target rules out has log ratio -Infinity.',
      });
    }
    if (logRatios[i] > -Infinity) count++;
  }
  if (count > 0) return count;
  throw new MotesError('bad-ratios', 'No draw has an importance ratio above zero.', {
    hint: 'Draw from a distribution that is closer to the target.',
  });
}

/** Replaces the ratios at `places`, which rise to 1, by quantiles of a fitted tail, and returns its shape. */
function smoothTail(ratios: Float64Array, places: Uint32Array, threshold: number): number {
  const excesses = Float64Array.from(places, (place) => ratios[place] - threshold);
  if (excesses[0] === excesses[excesses.length - 1]) return Infinity;
  const tail = fitPareto(excesses);
  if (!Number.isFinite(tail.shape)) return Infinity;
  places.forEach((place, rank) => {
    ratios[place] = Math.min(1, threshold + paretoQuantile(tail, (rank + 0.5) / places.length));
  });
  return tail.shape;
}

/**
 * Pareto-smoothed importance sampling (Vehtari, Simpson, Gelman, Yao and Gabry 2024). It is approximate: smoothing
 * trades variance for a bias that vanishes as the draws grow in number.
 *
 * @param logRatios A draw at -Infinity gets no weight, and the rest are smoothed as if it were absent.
 * @param relativeEfficiency The draws' effective sample size over their number.
 */
export function paretoSmooth(logRatios: ArrayLike<number>, relativeEfficiency: number = 1): SmoothedWeights {
  if (!(relativeEfficiency > 0 && relativeEfficiency < Infinity)) {
    throw new MotesError('bad-efficiency', `The relative efficiency is ${relativeEfficiency}.`, {
      hint: 'Give the effective sample size over the number of draws, or 1 for independent draws.',
    });
  }
  const weights = new Float64Array(logRatios);
  const count = countPossible(weights);
  const { values, order } = sortWithOrder(weights);
  const top = values[values.length - 1];
  for (let i = 0; i < weights.length; i++) weights[i] = Math.exp(weights[i] - top);
  const tailLength = Math.ceil(Math.min(0.2 * count, 3 * Math.sqrt(count / relativeEfficiency)));
  const start = weights.length - tailLength;
  const paretoK =
    tailLength < SHORTEST_TAIL ? Infinity : smoothTail(weights, order.subarray(start), weights[order[start - 1]]);
  return { weights, paretoK, ess: relativeEfficiency * normalise(weights) };
}
