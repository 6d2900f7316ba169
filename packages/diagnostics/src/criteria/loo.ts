import { MotesError } from '@motes/core';
import { logMeanExp } from '@motes/math';
import { total } from '@motes/math/internal';
import { paretoSmooth } from '../importance.js';
import { type Criterion, checkTerms, onDevianceScale } from './criterion.js';

export interface Loo extends Criterion {
  /** For each point. Above 0.7, or 1 - 1 / log10(draws) if that is less, its term cannot be trusted. */
  readonly paretoK: Float64Array;
}

/** Fewer draws tame only lighter tails (Vehtari et al. 2024). */
const reliableK = (draws: number): number => Math.min(0.7, 1 - 1 / Math.log10(draws));

/** Weights within this factor of their mean are safe, whatever shape their few largest suggest. */
const HARMLESS_WEIGHT = 2;

/**
 * Leave-one-out cross-validation by Pareto-smoothed importance sampling (Vehtari, Gelman and Gabry 2017).
 *
 * @param draws The log density of every point under each draw.
 * @param relativeEfficiency The draws' effective sample size over their number.
 */
export function psisLoo(draws: readonly ArrayLike<number>[], relativeEfficiency: number = 1): Loo {
  if (draws.length === 0) throw new MotesError('bad-terms', 'There are no draws.', { hint: 'Sample for longer.' });
  const points = draws[0].length;
  for (const draw of draws) checkTerms(draw, points);
  const fits = new Float64Array(points);
  const pointwise = new Float64Array(points).fill(-Infinity);
  const paretoK = new Float64Array(points).fill(Infinity);
  const terms = new Float64Array(draws.length);
  let unreliable = points;
  for (let k = 0; k < points; k++) {
    for (let draw = 0; draw < draws.length; draw++) terms[draw] = draws[draw][k];
    fits[k] = logMeanExp(terms).value;
    if (terms.includes(-Infinity)) continue;
    const ratios = terms.map((term) => -term);
    const { weights, paretoK: shape } = paretoSmooth(ratios, relativeEfficiency);
    pointwise[k] = logMeanExp(terms.map((term, draw) => term + Math.log(weights[draw] * draws.length))).value;
    paretoK[k] = shape;
    if (shape <= reliableK(draws.length) || weights.every((weight) => weight * draws.length < HARMLESS_WEIGHT))
      unreliable--;
  }
  return { ...onDevianceScale(pointwise), penalty: total(fits) - total(pointwise), unreliable, pointwise, paretoK };
}
