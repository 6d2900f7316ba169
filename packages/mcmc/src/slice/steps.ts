import type { Rng } from '@motes/core';
import { acceptanceLevel } from '../metropolis.js';

export interface Sliced {
  readonly value: number;
  readonly logDensity: number;
}

/** After this many the bracket has shrunk to rounding error, and the point stays. */
const MOST_SHRINKS = 200;

/** Draws from a bracket around `from`, which closes in until a draw is above the level. */
function shrink(
  logDensity: (value: number) => number,
  from: Sliced,
  level: number,
  low: number,
  high: number,
  rng: Rng,
  first?: number,
): Sliced {
  for (let tries = 0; tries < MOST_SHRINKS; tries++) {
    const value = (tries === 0 ? first : undefined) ?? low + (high - low) * rng.uniform();
    const height = logDensity(value);
    if (height > level) return { value, logDensity: height };
    if (value < from.value) low = value;
    else high = value;
  }
  return { value: from.value, logDensity: logDensity(from.value) };
}

/**
 * One slice update of a scalar, by stepping out and shrinking (Neal 2003). It is exact for any `width`,
 * and fastest at two or three sds. The last call of `logDensity` is at the value that it returns.
 */
export function sliceStep(
  logDensity: (value: number) => number,
  from: Sliced,
  width: number,
  rng: Rng,
  mostWidths = 50,
): Sliced {
  const level = from.logDensity + acceptanceLevel(rng);
  let low = from.value - width * rng.uniform();
  let high = low + width;
  const leftwards = Math.floor(mostWidths * rng.uniform());
  for (let left = leftwards; left > 0 && logDensity(low) > level; left--) low -= width;
  for (let left = mostWidths - 1 - leftwards; left > 0 && logDensity(high) > level; left--) high += width;
  return shrink(logDensity, from, level, low, high, rng);
}

/**
 * One elliptical slice update (Murray, Adams and MacKay 2010) of standard normals, in place.
 * Takes their present log-likelihood, and returns the new one.
 */
export function ellipticalSlice(
  logLikelihood: (normals: Float64Array) => number,
  normals: Float64Array,
  current: number,
  rng: Rng,
): number {
  const from = normals.slice();
  const other = normals.map(() => rng.normal());
  const along = (angle: number): number => {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (let i = 0; i < normals.length; i++) normals[i] = from[i] * cos + other[i] * sin;
    return logLikelihood(normals);
  };
  const level = current + acceptanceLevel(rng);
  const angle = 2 * Math.PI * rng.uniform();
  return shrink(along, { value: 0, logDensity: current }, level, angle - 2 * Math.PI, angle, rng, angle).logDensity;
}
