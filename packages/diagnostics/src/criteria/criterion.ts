import { MotesError } from '@motes/core';
import { total, variance } from '@motes/math/internal';

/** An estimate of how well a model predicts new points. */
export interface Criterion {
  /** On the deviance scale, -2 · elpd: lower is better. */
  readonly value: number;
  /** From the spread over the points. It leaves out the Monte Carlo error. */
  readonly se: number;
  /** The effective number of parameters. */
  readonly penalty: number;
  /** How many points fail the criterion's own check. */
  readonly unreliable: number;
  /** The expected log predictive density of each point. */
  readonly pointwise: Float64Array;
}

export function onDevianceScale(pointwise: Float64Array): Pick<Criterion, 'value' | 'se'> {
  return { value: -2 * total(pointwise) + 0, se: 2 * Math.sqrt(pointwise.length * variance(pointwise)) };
}

/** The first criterion less the second, with the standard error of the paired points. */
export function criterionDifference(first: Criterion, second: Criterion): Pick<Criterion, 'value' | 'se'> {
  if (first.pointwise.length !== second.pointwise.length) {
    const message = `One criterion has ${first.pointwise.length} points, and the other ${second.pointwise.length}.`;
    throw new MotesError('bad-terms', message, { hint: 'Use the same data and the same groups for both.' });
  }
  return onDevianceScale(first.pointwise.map((value, k) => value - second.pointwise[k]));
}

export function checkTerms(logDensities: ArrayLike<number>, points: number): void {
  const hint = 'Give each point its log density, which is -Infinity if the draw rules the point out.';
  if (logDensities.length !== points)
    throw new MotesError('bad-terms', `A draw has ${logDensities.length} terms for ${points} points.`, { hint });
  for (let k = 0; k < points; k++) {
    if (!(logDensities[k] < Infinity))
      throw new MotesError('bad-terms', `The term of point ${k + 1} is ${logDensities[k]}.`, { hint });
  }
}

/** Adds up the terms of each group. `groups` has each term's group, counted from 0, or -1 to leave the term out. */
export function sumByGroup(logDensities: ArrayLike<number>, groups: ArrayLike<number>, count: number): Float64Array {
  checkTerms(logDensities, groups.length);
  const sums = new Float64Array(count);
  for (let k = 0; k < groups.length; k++) {
    if (groups[k] === -1) continue;
    if (!(groups[k] in sums)) {
      throw new MotesError('bad-terms', `Term ${k + 1} is in group ${groups[k]}, of ${count}.`, {
        hint: 'Number the groups from 0.',
      });
    }
    sums[groups[k]] += logDensities[k];
  }
  return sums;
}
