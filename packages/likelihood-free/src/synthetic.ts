import type { Estimator, FilterContext } from '@motes/core';
import { fewestPoints, fitGaussian, logGaussian } from './gaussian.js';
import { simulatedEstimator } from './simulated-estimator.js';
import { summariesFor } from './summaries/screen.js';
import { SummarySimulator } from './summaries/summariser.js';

export interface SyntheticOptions {
  readonly summaries: string;
  readonly estimator: 'unbiased' | 'plain';
}

/** The density of the data's summaries under a Gaussian law that is fitted to simulated ones. */
export function syntheticEstimator(context: FilterContext<SyntheticOptions>): Estimator {
  const { series, particles, options } = context;
  const set = summariesFor(context, options.summaries, true);
  const { length } = set.used;
  const simulations = Math.max(particles, 2 * length + 6);
  const simulator = new SummarySimulator(context, set, simulations);
  return simulatedEstimator(series, { simulations, summaries: length }, ({ searching, ...attempt }) => {
    const count = searching ? Math.max(simulations, 4 * length) : simulations;
    const { points, tally } = simulator.sample({ ...attempt, count });
    if (points.length < fewestPoints(length)) return { ...tally, logLikelihood: -Infinity };
    const unbiased = options.estimator === 'unbiased' && !searching;
    // Lost simulations could not have given the data, so their share of the probability is taken off.
    const logLikelihood =
      logGaussian(fitGaussian(points), simulator.observed, unbiased) + Math.log(points.length / count);
    return { ...tally, work: tally.work + (count * length * length) / 2, logLikelihood };
  });
}
