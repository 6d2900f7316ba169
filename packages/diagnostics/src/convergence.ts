import type { Chains } from '@motes/core';
import { Draws } from './draws.js';

/**
 * Rank-normalised split R-hat: the larger of those of the draws and of their distances from the median.
 * It is NaN if either is constant, so test for convergence with `rhat <= limit`, which NaN fails.
 */
export function rhat(chains: Chains): number {
  return new Draws(chains).rhat();
}

/** The effective sample size of the rank-normalised draws. */
export function essBulk(chains: Chains): number {
  return new Draws(chains).essBulk();
}

/** The smaller of the effective sample sizes of the 5% and 95% quantiles. NaN if the latter is the largest draw. */
export function essTail(chains: Chains): number {
  return new Draws(chains).essTail();
}

/** The effective sample size of the mean. */
export function essMean(chains: Chains): number {
  return new Draws(chains).essMean();
}

/** The Monte Carlo standard error of the mean. */
export function mcseMean(chains: Chains): number {
  return new Draws(chains).mcseMean();
}
