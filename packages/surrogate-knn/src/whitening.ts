import type { Geometry } from '@motes/core';
import { cholesky } from '@motes/math';

/** The map under which a geometry is standard normal. */
export interface Whitening {
  readonly mean: Float64Array;
  /** The lower Cholesky factor of the covariance, by rows, with a positive diagonal. */
  readonly factor: Float64Array;
}

export function whiteningOf({ mean, covariance }: Geometry): Whitening {
  const factor = cholesky(covariance);
  // A direction that warm-up has not yet explored must still tell points apart.
  for (let at = 0; at < factor.length; at += mean.length + 1) factor[at] ||= Math.sqrt(covariance[at]) || 1;
  return { mean: mean.slice(), factor };
}

/** Writes to `out`, and returns it. */
export function whiten({ mean, factor }: Whitening, position: Float64Array, out: Float64Array): Float64Array {
  const dimension = mean.length;
  for (let i = 0; i < dimension; i++) {
    let rest = position[i] - mean[i];
    for (let k = 0; k < i; k++) rest -= factor[i * dimension + k] * out[k];
    out[i] = rest / factor[i * dimension + i];
  }
  return out;
}

/** The greatest length under `after` of a unit step along an axis of `before`. */
export function stretch(before: Whitening, after: Whitening): number {
  const dimension = after.mean.length;
  const lengths = after.mean.map((_, axis) => {
    const moved = after.mean.map((centre, i) => centre + before.factor[i * dimension + axis]);
    return Math.hypot(...whiten(after, moved, moved));
  });
  return Math.max(...lengths);
}
