import type { Estimator, FilterContext } from '@motes/core';
import { NOTHING, simulatedEstimator } from '../simulated-estimator.js';
import { SummarySimulator } from '../summaries/summariser.js';
import type { AbcOptions } from './distance.js';
import { calibrate } from './pilot.js';

export interface AbcFilterOptions extends AbcOptions {
  readonly simulations: number | 'auto';
}

/** The share of simulations within the tolerance: an unbiased estimate of the chance of that. */
export function abcEstimator(context: FilterContext<AbcFilterOptions>): Estimator {
  const { series, particles } = context;
  const { simulations: asked, ...options } = context.options;
  const { set, distance, tolerance, simulationsPerHit } = calibrate(context, options);
  // One particle is what `abc-mcmc` has unless the user gives a number.
  const simulations = asked !== 'auto' ? asked : particles > 1 ? particles : simulationsPerHit;
  const simulator = new SummarySimulator(context, set, simulations);
  const settings = { tolerance, simulations, summaries: set.used.length };
  return simulatedEstimator(series, settings, ({ searching, floor, ...attempt }) => {
    if (floor > 0) return NOTHING;
    const count = searching ? Math.max(simulations, simulationsPerHit) : simulations;
    let [hits, nearest] = [0, Infinity];
    const tally = simulator.run({ ...attempt, count }, (summaries) => {
      const far = distance(summaries);
      hits += Number(far <= tolerance);
      nearest = Math.min(nearest, far);
    });
    if (hits > 0 || !searching) return { ...tally, logLikelihood: Math.log(hits / count) };
    // A search is led on by the nearest miss: the volume of a ball that reaches it, and a tail that falls beyond.
    const excess = (nearest - tolerance) / (tolerance || 1);
    return { ...tally, logLikelihood: -Math.log(count) - set.used.length * (Math.log1p(excess) + excess) };
  });
}
