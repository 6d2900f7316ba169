import type { Estimate, Estimator } from '@motes/core';
import type { Posterior } from '../fit.js';
import type { Problem } from '../problem.js';
import { createEstimator } from '../recipe.js';

/** The run's filter with noise of its own, and as many particles as asked for. */
export function freshEstimator(problem: Problem, { recipe }: Posterior, particles: number): Estimator {
  return createEstimator(problem, { ...recipe, particles, correlation: undefined });
}

/** The log of the whole estimate, with any factor that the filter leaves to a weight. */
export const wholeEstimate = ({ logLikelihood, logWeight = 0 }: Estimate): number =>
  logLikelihood === -Infinity ? logLikelihood : logLikelihood + logWeight;

/** Counted work for one criterion of one run: some seconds. */
export const WORK_BUDGET = 3e9;
export const FEWEST_DRAWS = 100;

export const affordableDraws = (workPerDraw: number, most: number): number =>
  Math.max(FEWEST_DRAWS, Math.min(most, Math.floor(WORK_BUDGET / workPerDraw)));
