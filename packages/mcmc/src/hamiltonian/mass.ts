import type { Geometry } from '@motes/core';
import { solveLower } from '@motes/math';
import { dot, multiplyTransposed } from '@motes/math/internal';
import { factorOf } from '../proposals/shape.js';
import { addVelocity, BATCH, type Metric } from './metric.js';

export const MASSES = ['auto', 'diagonal', 'dense', 'unit'] as const;
export type Mass = (typeof MASSES)[number];

type Operator = (vector: Float64Array) => Float64Array;

interface Axis {
  readonly direction: Float64Array;
  readonly value: number;
}

/** A covariance, known by what it and its inverse do to a vector. */
interface Spread {
  readonly direct: Operator;
  readonly inverse: Operator;
  readonly logDeterminant: number;
  /** The leading eigenvectors of the two. */
  readonly widest: Axis;
  readonly narrowest: Axis;
}

const POWER_ITERATIONS = 12;

/** Each round has its own start, since an earlier one may have no part left in the directions that remain. */
function leadingAxis(size: number, apply: Operator, round: number): Axis {
  let direction: Float64Array = Float64Array.from({ length: size }, (_, k) => Math.cos(1 + 2.4 * k + round * k * k));
  let value = 1;
  for (let done = 0; done < POWER_ITERATIONS; done++) {
    direction = apply(direction);
    value = Math.sqrt(dot(direction, direction));
    for (let k = 0; k < size; k++) direction[k] /= value;
  }
  return { direction, value };
}

function spreadOf(size: number, direct: Operator, inverse: Operator, logDeterminant: number, round = 0): Spread {
  const [widest, narrowest] = [direct, inverse].map((each) => leadingAxis(size, each, round));
  return { direct, inverse, logDeterminant, widest, narrowest };
}

function spreadOfMatrix(matrix: Float64Array, size: number): Spread {
  const factor = factorOf(matrix);
  const inverse: Operator = (vector) => {
    const solved = solveLower(factor, vector);
    for (let i = size - 1; i >= 0; i--) {
      solved[i] /= factor[i * (size + 1)];
      for (let j = 0; j < i; j++) solved[j] -= factor[i * size + j] * solved[i];
    }
    return solved;
  };
  let logDeterminant = 0;
  for (let k = 0; k < factor.length; k += size + 1) logDeterminant += 2 * Math.log(factor[k]);
  return spreadOf(
    size,
    (vector) => multiplyTransposed(matrix, vector, size, new Float64Array(size)),
    inverse,
    logDeterminant,
  );
}

/** The sd of the widest direction over that of the narrowest. */
const elongation = ({ widest, narrowest }: Spread): number => Math.sqrt(widest.value * narrowest.value);

/** The operator with a stretch along a unit vector before and after it. */
function between(apply: Operator, direction: Float64Array, stretch: number): Operator {
  const stretchInPlace: Operator = (vector) => {
    const amount = (stretch - 1) * dot(direction, vector);
    for (let k = 0; k < vector.length; k++) vector[k] += amount * direction[k];
    return vector;
  };
  return (vector) => stretchInPlace(apply(stretchInPlace(vector.slice())));
}

/** A stretch costs as much as four rows of a dense mass, so these many cost at most half as much. */
const mostStretches = (size: number): number => BATCH * Math.min(4, Math.floor(size / (8 * BATCH)));

/**
 * Stretches the sds along the most unusual direction, again and again, until the elongation that is left is tolerable.
 * Undefined if that takes too many. A hierarchy has many parameters and often only a few such directions.
 */
function stretched(sds: Float64Array, correlation: Spread, tolerable: number): Metric | undefined {
  const size = sds.length;
  const most = mostStretches(size);
  const metric = new Float64Array(size * (1 + 2 * most));
  metric.set(sds);
  let left = correlation;
  for (let round = 1; round <= most; round++) {
    const { direct, inverse, logDeterminant, widest, narrowest } = left;
    const usual = Math.exp(logDeterminant / size);
    const isWide = widest.value / usual > narrowest.value * usual;
    const { direction } = isWide ? widest : narrowest;
    const stretch = Math.sqrt((isWide ? widest.value : 1 / narrowest.value) / usual);
    // M (I + c u uᵀ) = M + (c M u) uᵀ
    const image = new Float64Array(size);
    addVelocity(metric, direction, stretch - 1, image);
    metric.set(image, size * (2 * round - 1));
    metric.set(direction, size * 2 * round);
    left = spreadOf(
      size,
      between(direct, direction, 1 / stretch),
      between(inverse, direction, stretch),
      logDeterminant - 2 * Math.log(stretch),
      round,
    );
    if (round % BATCH !== 0 || !(elongation(left) <= tolerable)) continue;
    // Steps and times are in posterior sds, so the sds that are left must be about 1.
    const scale = Math.exp(left.logDeterminant / (2 * size));
    return metric
      .slice(0, size * (1 + 2 * round))
      .map((value, k) => (k < size || Math.floor(k / size) % 2 ? scale * value : value));
  }
  return undefined;
}

/** With fewer independent draws than this for each dimension, a sample covariance is close to singular. */
const LEAST_DRAWS = 1.7;

/** Under `auto` the mass has correlations if they are clearly beyond what so few draws would show by chance. */
export function metricOf({ mean, covariance, weight }: Geometry, mass: Mass): Metric {
  const size = mean.length;
  const sds = mean.map((_, k) => (mass === 'unit' ? 1 : Math.sqrt(covariance[k * (size + 1)])));
  const scarce = weight < LEAST_DRAWS * size;
  if (mass === 'dense') {
    const kept = scarce ? weight / (weight + size) : 1;
    return factorOf(covariance.map((value, k) => (k % (size + 1) === 0 ? value : kept * value)));
  }
  if (mass !== 'auto' || scarce) return sds;
  const correlation = covariance.map((value, k) => value / (sds[Math.floor(k / size)] * sds[k % size]));
  // The edges of the Marchenko-Pastur law.
  const byChance = (1 + Math.sqrt(size / weight)) / (1 - Math.sqrt(size / weight));
  const dearer = 1 + size / 200;
  const spread = spreadOfMatrix(correlation, size);
  if (!(elongation(spread) > dearer * byChance)) return sds;
  return stretched(sds, spread, byChance) ?? factorOf(covariance);
}
