import type { DataSchema } from '@motes/core';
import { LOG_ROOT_TWO_PI } from '@motes/math';

/** The least variance of the prediction of each column. For a count it keeps the density, which stands for a probability, below 1. */
export function leastVariances({ columns }: DataSchema): Float64Array {
  return Float64Array.from(columns, ({ values }) => (values === 'count' ? 1 / (2 * Math.PI) : 0));
}

/** The log density of the error in a prediction of `datum`. A certain prediction carries no information, unless it is wrong. */
export function logDensityOfError(error: number, variance: number, datum: number): number {
  if (variance === 0) return Math.abs(error) <= 1e-9 * (Math.abs(datum) + 1e-3) ? 0 : -Infinity;
  return -0.5 * ((error * error) / variance + Math.log(variance)) - LOG_ROOT_TWO_PI;
}
