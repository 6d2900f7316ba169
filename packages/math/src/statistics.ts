export function total(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

export const mean = (values: ArrayLike<number>): number => total(values) / values.length;

/** The sample variance, with divisor n - 1. */
export function variance(values: ArrayLike<number>): number {
  const centre = mean(values);
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += (values[i] - centre) ** 2;
  return sum / (values.length - 1);
}

/** The quantile of sorted values, interpolated as R does by default (type 7). */
export function quantileOfSorted(sorted: ArrayLike<number>, p: number): number {
  const index = (sorted.length - 1) * p;
  const below = sorted[Math.floor(index)];
  const above = sorted[Math.ceil(index)];
  const share = index - Math.floor(index);
  return above === below ? below : (1 - share) * below + share * above;
}

/** The log of the mean of exp(values), with its standard error by the delta method. */
export function logMeanExp(values: ArrayLike<number>): { value: number; se: number } {
  const logs = Float64Array.from(values);
  const top = logs.reduce((a, b) => Math.max(a, b), -Infinity);
  if (top === -Infinity) return { value: top, se: Number.NaN };
  const scaled = logs.map((log) => Math.exp(log - top));
  const centre = mean(scaled);
  return { value: top + Math.log(centre), se: Math.sqrt(variance(scaled) / scaled.length) / centre };
}

/** The mean and sample covariance (stored by rows) of points. */
export function moments(points: readonly ArrayLike<number>[]): { mean: Float64Array; covariance: Float64Array } {
  const size = points[0].length;
  const centre = new Float64Array(size);
  const covariance = new Float64Array(size * size);
  for (const point of points) for (let i = 0; i < size; i++) centre[i] += point[i] / points.length;
  for (const point of points) {
    for (let i = 0; i < size; i++) {
      const scaled = (point[i] - centre[i]) / (points.length - 1);
      for (let j = 0; j < size; j++) covariance[i * size + j] += scaled * (point[j] - centre[j]);
    }
  }
  return { mean: centre, covariance };
}
