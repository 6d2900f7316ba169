import { MotesError, type QuantitySummary } from '@motes/core';
import { sortWithOrder } from './sort.js';

export type WeightedSummary = Pick<QuantitySummary, 'mean' | 'sd' | 'q025' | 'median' | 'q975'>;

/** Scales weights in place to sum to one, and returns Kish's effective sample size. */
export function normalise(weights: Float64Array): number {
  const top = weights.reduce((a, b) => Math.max(a, b), 0);
  let sum = 0;
  let squares = 0;
  for (let i = 0; i < weights.length; i++) {
    weights[i] /= top;
    sum += weights[i];
    squares += weights[i] * weights[i];
  }
  for (let i = 0; i < weights.length; i++) weights[i] /= sum;
  return (sum * sum) / squares;
}

/** The values of positive weight in increasing order, and their weights. */
function support(values: ArrayLike<number>, weights: ArrayLike<number>): [Float64Array, Float64Array] {
  const hint = 'Give each value one finite weight that is not negative, and not its logarithm.';
  if (values.length !== weights.length) {
    throw new MotesError('bad-weights', `There are ${values.length} values but ${weights.length} weights.`, { hint });
  }
  const keptValues = new Float64Array(values.length);
  const keptWeights = new Float64Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    if (!(weights[i] >= 0 && weights[i] < Infinity)) {
      throw new MotesError('bad-weights', `Weight ${i + 1} is ${weights[i]}.`, { hint });
    }
    if (weights[i] === 0) continue;
    keptValues[count] = values[i];
    keptWeights[count++] = weights[i];
  }
  if (count === 0) throw new MotesError('bad-weights', 'No weight is above zero.', { hint });
  const sorted = sortWithOrder(keptValues.subarray(0, count));
  const sortedWeights = new Float64Array(count);
  for (let i = 0; i < count; i++) sortedWeights[i] = keptWeights[sorted.order[i]];
  return [sorted.values, sortedWeights];
}

/**
 * The mean of the inverse distribution function over a window one effective draw wide.
 * That is R's default quantile for equal weights, and a draw's influence fades with its weight.
 */
function quantile(sorted: Float64Array, weights: Float64Array, ess: number, p: number): number {
  const from = p * (1 - 1 / ess);
  const to = from + 1 / ess;
  let sum = 0;
  let covered = 0;
  for (let i = 0, below = 0; i < sorted.length && below < to; below += weights[i++]) {
    const overlap = Math.min(to, below + weights[i]) - Math.max(from, below);
    if (overlap <= 0) continue;
    sum += overlap * sorted[i];
    covered += overlap;
  }
  return sum / covered;
}

/**
 * Summarises a weighted sample; equal weights give what `summarise` gives. The weights need not sum to one, and a
 * value of zero weight is ignored even if it is NaN. The sd is NaN if one draw has all the weight.
 */
export function weightedSummary(values: ArrayLike<number>, weights: ArrayLike<number>): WeightedSummary {
  const [sorted, shares] = support(values, weights);
  const ess = normalise(shares);
  const valid = !sorted.includes(Number.NaN);
  const at = (p: number): number => (valid ? quantile(sorted, shares, ess, p) : Number.NaN);
  const mean = sorted.reduce((sum, value, i) => sum + shares[i] * value, 0);
  // Measuring in units of the range keeps squares from under- or overflowing.
  const unit = sorted[sorted.length - 1] - sorted[0];
  const spread = unit === 0 ? 0 : sorted.reduce((sum, value, i) => sum + shares[i] * ((value - mean) / unit) ** 2, 0);
  const sd = ess > 1 ? unit * Math.sqrt((spread * ess) / (ess - 1)) : Number.NaN;
  return { mean, sd, q025: at(0.025), median: at(0.5), q975: at(0.975) };
}
