import type { DataColumn } from '@motes/core';

export type Requirement = 'number' | 'positive' | 'non-negative' | 'probability' | 'count';

/**
 * A family of distributions. Each text is a formula in the family's parameters, so one
 * declaration serves the evaluator, the compiler and differentiation alike.
 */
export interface Family {
  readonly name: string;
  readonly parameters: Readonly<Record<string, Requirement>>;
  /** Other names that a user may give: the parameter that each replaces, and its formula. */
  readonly alternatives?: Readonly<Record<string, readonly [string, string]>>;
  readonly defaults?: Readonly<Record<string, number>>;
  readonly values: DataColumn['values'];
  readonly support: readonly [string, string];
  /** The log density at `x`, within the support. */
  readonly logDensity: string;
  readonly draw: string;
  /** P(X ≤ x), or P(X > x) when `upper`. A family with this and `quantile` can be truncated. */
  readonly cdf?: string;
  /** The inverse of `cdf` at `p`. */
  readonly quantile?: string;
  /** A parameter, and the value of it that makes `x` likeliest. */
  readonly peak?: readonly [string, string];
}
