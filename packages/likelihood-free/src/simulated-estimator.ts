import { type Estimate, type Estimator, MotesError, type Series } from '@motes/core';
import { rngOf } from '@motes/math';
import type { Simulations } from './data-simulator.js';

export interface Attempt extends Omit<Simulations, 'count'> {
  /** Whether it serves the search for a start, which needs a slope to climb where the estimate would be zero. */
  readonly searching: boolean;
  readonly floor: number;
}

/** What an estimator has settled for itself, by name. */
export type Settings = Readonly<Record<string, number>>;

export const NOTHING: Estimate = { logLikelihood: -Infinity, work: 0, exploded: 0, outside: 0 };

/** An estimator that judges whole simulated data sets. */
export function simulatedEstimator(
  series: Series,
  settings: Settings,
  score: (attempt: Attempt) => Estimate,
): Estimator {
  return {
    noisy: true,
    estimate(theta, noise, { floor = -Infinity, eventLimit, rows = Infinity } = {}) {
      if (floor === Infinity) return { ...NOTHING, settings };
      // Only a search sets the event limit. It may ask for the first rows, but is as well served by all.
      const searching = eventLimit !== undefined;
      if (rows < series.times.length && !searching) {
        throw new MotesError('unsuitable-method', 'This filter judges the data as a whole, and not row by row.', {
          hint: 'Use it with --method pmmh.',
        });
      }
      return score({ theta, rng: rngOf(noise), eventLimit, searching, floor });
    },
  };
}

/** Asks through any wrapper, by a run that is abandoned before it has done any work. Other estimators have none. */
export function settingsOf(estimator: Estimator, theta: Float64Array): Settings {
  const estimate: Estimate & { settings?: Settings } = estimator.estimate(theta, [1, 2, 3, 4], { floor: Infinity });
  return estimate.settings ?? {};
}
