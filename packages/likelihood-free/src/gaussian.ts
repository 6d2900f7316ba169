import { cholesky, LOG_ROOT_TWO_PI, logGamma, moments, solveLower } from '@motes/math';

/** The Gaussian law with the moments of some points. */
export interface GaussianFit {
  readonly count: number;
  readonly mean: Float64Array;
  readonly factor: Float64Array;
  /** The sd of each coordinate given the earlier ones; 0 where that is only rounding error. */
  readonly pivots: Float64Array;
}

export function fitGaussian(points: readonly Float64Array[]): GaussianFit {
  const { mean, covariance } = moments(points);
  const factor = cholesky(covariance);
  const pivots = mean.map((centre, k) => {
    const at = k * (mean.length + 1);
    return factor[at] > 1e-6 * Math.sqrt(covariance[at]) + 1e-11 * Math.abs(centre) ? factor[at] : 0;
  });
  return { count: points.length, mean, factor, pivots };
}

/** The fewest points from which the density has an unbiased estimate. */
export const fewestPoints = (dimension: number): number => dimension + 4;

/** The log density at `x`: of the fitted law, or by the unbiased estimate of Ghurye and Olkin (1969). */
export function logGaussian({ count, mean, factor, pivots }: GaussianFit, x: Float64Array, unbiased: boolean): number {
  if (pivots.includes(0)) return -Infinity;
  const { length } = mean;
  const deviation = x.map((value, k) => value - mean[k]);
  const square = solveLower(factor, deviation).reduce((total, z) => total + z * z, 0);
  if (!(square < Infinity)) return -Infinity;
  const logHeight = -pivots.reduce((total, pivot) => total + LOG_ROOT_TWO_PI + Math.log(pivot), 0);
  if (!unbiased) return logHeight - square / 2;
  const shrink = count / (count - 1) ** 2;
  if (shrink * square >= 1) return -Infinity;
  // The ratio of the two multivariate gamma functions telescopes.
  const logRatio = logGamma((count - 1) / 2) - logGamma((count - length - 1) / 2) + (length / 2) * Math.log(2 * shrink);
  return logHeight + logRatio + ((count - length - 3) / 2) * Math.log1p(-shrink * square);
}
