import { MotesError, type Rng, type StreamKey, splitUnits } from '@motes/core';
import {
  countSampleForecast,
  coverage,
  crps,
  logScore,
  mixtureLogScore,
  nees,
  type Predictive,
  quadraticScore,
  sampleForecast,
  sphericalScore,
  squaredError,
  weightedIntervalScore,
} from '@motes/diagnostics';
import { createRng } from '@motes/math';
import type { Workbench } from '../tasks/workbench.js';
import type { Origin } from './origins.js';
import { gaussianOutlooks, type Outlook, type Start, simulatedOutlooks } from './outlook.js';

/** The quantile levels that the forecast hubs ask for. */
export const HUB_PROBABILITIES: readonly number[] = [
  ...[0.01, 0.025],
  ...Array.from({ length: 19 }, (_, k) => (k + 1) / 20),
  ...[0.975, 0.99],
];

export const SCORE_NAMES = [
  'log',
  'crps',
  'wis',
  'absoluteError',
  'squaredError',
  'quadratic',
  'spherical',
  'height',
  'nees',
  'coverage50',
  'coverage80',
  'coverage90',
  'coverage95',
] as const;

export type ScoreName = (typeof SCORE_NAMES)[number];

/** The forecast of one cell from one origin. */
export interface ScoredForecast {
  readonly unit?: string;
  /** The times of the last row that was seen, and of the row that was forecast. */
  readonly origin: number;
  readonly time: number;
  /** In rows. */
  readonly horizon: number;
  readonly column: string;
  readonly outcome: number;
  readonly mean: number;
  readonly sd: number;
  /** At {@link HUB_PROBABILITIES}. */
  readonly quantiles: readonly number[];
  /** The forecast's cdf at the outcome, with ties broken at random. It is uniform if the forecasts are calibrated. */
  readonly pit: number;
  /** NaN where a score does not apply. */
  readonly scores: Readonly<Record<ScoreName, number>>;
  /** How many equal terms the density of the outcome is worth. With few, the log score is rough and too high. */
  readonly densityEss: number;
  /** The share of the paths that exploded or left the domain, and are left out. */
  readonly lost: number;
}

export interface ScoringTask {
  readonly origin: Origin;
  readonly starts: readonly Start[];
  /** Paths from each start. */
  readonly branches: number;
  readonly rng: StreamKey;
}

/** The forecast that draws of a column make. */
export const forecastOfDraws = (samples: ArrayLike<number>, isCount: boolean): Predictive =>
  isCount ? countSampleForecast(samples) : sampleForecast(samples);

function predictiveOf({ samples, logDensities }: Outlook, isCount: boolean): Predictive {
  const drawn = forecastOfDraws(samples, isCount);
  const logDensity = logDensities.length > 0 ? -mixtureLogScore(logDensities) : Number.NaN;
  // Without the pairs of a draw with itself, the share of equal pairs is unbiased for the sum of squared probabilities.
  const equalPairs = isCount ? (samples.length * drawn.squaredDensity() - 1) / (samples.length - 1) : Number.NaN;
  return {
    ...drawn,
    logDensity: () => logDensity,
    squaredDensity: () => (equalPairs > 1e-14 ? equalPairs : Number.NaN),
  };
}

function scoresOf(forecast: Predictive, outcome: number): Record<ScoreName, number> {
  return {
    log: logScore(forecast, outcome),
    crps: crps(forecast, outcome),
    wis: weightedIntervalScore(forecast, outcome),
    absoluteError: Math.abs(outcome - forecast.quantile(0.5)),
    squaredError: squaredError(forecast, outcome),
    quadratic: quadraticScore(forecast, outcome),
    spherical: sphericalScore(forecast, outcome),
    height: Math.exp(forecast.logDensity(outcome)),
    nees: nees(forecast, outcome),
    coverage50: coverage(forecast, outcome, 0.5),
    coverage80: coverage(forecast, outcome, 0.8),
    coverage90: coverage(forecast, outcome, 0.9),
    coverage95: coverage(forecast, outcome, 0.95),
  };
}

function effectiveTerms(logs: readonly number[]): number {
  if (logs.length === 0) return Number.NaN;
  const [once, twice] = [1, 2].map((power) => mixtureLogScore(logs.map((log) => power * log)));
  return logs.length * Math.exp(twice - 2 * once) || 0;
}

function pitOf({ samples, outcome }: Outlook, rng: Rng): number {
  const below = samples.filter((value) => value < outcome).length;
  const equal = samples.filter((value) => value === outcome).length;
  return (below + rng.uniform() * (equal + 1)) / (samples.length + 1);
}

/** Forecasts from one origin, and scores. It is the only task of a backtest that is given the outcomes. */
export function scoreOrigin({ problem }: Workbench, task: ScoringTask): ScoredForecast[] {
  const { origin, starts, branches } = task;
  const { model, series } = problem;
  const { times } = splitUnits(series)[origin.unit];
  const rng = createRng(task.rng);
  const outlooks = (starts[0].states ? simulatedOutlooks : gaussianOutlooks)(problem, origin, starts, branches, rng);
  return origin.targets.map(({ row, column }, k) => {
    const outlook = outlooks[k];
    const { outcome, samples, logDensities } = outlook;
    if (samples.length === 0) {
      throw new MotesError('no-forecast', 'Every path of the forecast exploded or left the domain.', {
        hint: 'Shorten the step or the horizon.',
      });
    }
    const { name, values } = model.schema.columns[column];
    const forecast = predictiveOf(outlook, values === 'count');
    return {
      ...(series.units && { unit: series.units.names[origin.unit] }),
      origin: times[origin.rows - 1],
      time: times[row],
      horizon: row + 1 - origin.rows,
      column: name,
      outcome,
      mean: forecast.mean,
      sd: Math.sqrt(forecast.variance),
      quantiles: HUB_PROBABILITIES.map((probability) => forecast.quantile(probability)),
      pit: pitOf(outlook, rng),
      scores: scoresOf(forecast, outcome),
      densityEss: effectiveTerms(logDensities),
      lost: 1 - samples.length / (starts.length * branches),
    };
  });
}
