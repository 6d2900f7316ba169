import { type Model, MotesError, type Seed, type Series } from '@motes/core';
import { mean, quantileOfSorted, stream } from '@motes/math';
import { usualGap } from '../data-warnings.js';
import type { Posterior } from '../fit.js';
import type { Problem } from '../problem.js';
import { withTimes } from '../simulate.js';
import { observedNames, Simulator, type Trajectory } from '../simulator.js';
import type { Execution } from '../tasks/tasks.js';
import { rounded, seedOf, toTheta, type Values, wholeNumber } from '../values.js';
import { type LatentPath, latentPaths } from './latent-paths.js';

export interface ForecastOptions extends Execution {
  /** How far past the last row to go, in the model's units of time. */
  readonly horizon: number;
  /** The time between forecast rows. Default: the data's usual gap. */
  readonly every?: number;
  /** Default 1,000. */
  readonly paths?: number;
  /** What if these parameters took these values from the last row on? */
  readonly set?: Values;
  /** What if this model, with the same states and parameters, ran from the last row on? */
  readonly scenario?: Model;
  /** Rows after the data that give the covariates. */
  readonly future?: Series;
  /** Default: the fit's. */
  readonly seed?: Seed;
}

export const FORECAST_PROBABILITIES: readonly number[] = [0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975];

export interface ForecastRow {
  readonly time: number;
  readonly name: string;
  readonly kind: 'observation' | 'state';
  readonly mean: number;
  /** At {@link FORECAST_PROBABILITIES}. */
  readonly quantiles: readonly number[];
}

export interface Forecast {
  readonly times: Float64Array;
  readonly paths: readonly Trajectory[];
  readonly rows: readonly ForecastRow[];
  readonly warnings: readonly string[];
}

const MOST_VALUES = 100_000_000;

function forecastTimes({ model, series }: Problem, { horizon, every }: ForecastOptions, paths: number): number[] {
  const usual = usualGap(series) || 1;
  const gap = every ?? (model.schema.time.discrete ? Math.round(usual) : usual);
  const count = Math.floor(horizon / gap + 1e-9);
  if (!(count >= 1 && gap > 0)) {
    throw new MotesError('bad-setting', `A horizon of ${horizon} holds no forecast, with one every ${rounded(gap)}.`, {
      hint: "The horizon is in the model's units of time. Lengthen it, or set --every.",
    });
  }
  if (count * paths * (model.states.length + series.columns.length) > MOST_VALUES) {
    throw new MotesError('limit', `${paths} paths of ${count} rows are more than ${MOST_VALUES} values.`, {
      hint: 'Ask for fewer paths or rows.',
    });
  }
  const last = series.times[series.times.length - 1];
  return Array.from({ length: count }, (_, k) => Number((last + (k + 1) * gap).toPrecision(15)));
}

/** The data, followed by the rows of `future` that come after them. */
function extended(series: Series, future?: Series): Series {
  const skipped = future?.times.filter((time) => time <= series.times[series.times.length - 1]).length;
  const join = (past: Float64Array, ahead?: Float64Array): Float64Array =>
    Float64Array.from([...past, ...(ahead?.subarray(skipped) ?? [])]);
  return {
    times: join(series.times, future?.times),
    columns: series.columns.map((column, k) => join(column, future?.columns[k])),
  };
}

function summariseRows(model: Model, times: Float64Array, paths: readonly Trajectory[]): ForecastRow[] {
  const quantities = [
    ...observedNames(model).map((name, k) => ({
      name,
      kind: 'observation' as const,
      series: paths.map((path) => path.observations[k]),
    })),
    ...model.states.map((name, k) => ({ name, kind: 'state' as const, series: paths.map((path) => path.states[k]) })),
  ];
  return quantities.flatMap(({ name, kind, series }) =>
    Array.from(times, (time, row) => {
      const sorted = Float64Array.from(series, (values) => values[row])
        .filter((value) => !Number.isNaN(value))
        .sort();
      return {
        time,
        name,
        kind,
        mean: mean(sorted),
        quantiles: FORECAST_PROBABILITIES.map((p) => quantileOfSorted(sorted, p) ?? Number.NaN),
      };
    }),
  );
}

/** Runs the process on from the last row, from joint draws of the parameters and the state. */
export async function forecast(problem: Problem, posterior: Posterior, options: ForecastOptions): Promise<Forecast> {
  const model = options.scenario ?? problem.model;
  const count = wholeNumber('The number of paths', options.paths ?? 1000);
  const wanted = forecastTimes(problem, options, count);
  if (
    String([model.states, model.parameters.names]) !== String([problem.model.states, problem.model.parameters.names])
  ) {
    throw new MotesError('bad-scenario', 'The scenario changes which states or parameters the model has.', {
      hint: 'Set only values that leave the indices alone.',
    });
  }
  const past = problem.series.times.length;
  const series = withTimes(model, extended(problem.series, options.future), wanted);
  const times = series.times.subarray(past).filter((time) => time <= wanted[wanted.length - 1]);
  toTheta(model, options.set ?? {}, new Float64Array(model.parameters.names.length));
  const simulator = new Simulator(model, series, past);
  const rng = stream(seedOf(options.seed ?? posterior.seed), 'forecast');
  const starts: LatentPath[] = [];
  for await (const start of latentPaths(problem, posterior, count, { ...options, lastOnly: true })) starts.push(start);
  if (starts.length === 0) {
    throw new MotesError('no-draws', 'The run has no draws with latent states to forecast from.', {
      hint: 'Let the fit finish first, with "motes resume".',
    });
  }
  const cut = (values: Float64Array): Float64Array => values.slice(0, times.length);
  let lost = 0;
  const paths = Array.from({ length: count }, (_, k): Trajectory => {
    const { theta, path } = starts[Math.floor((k * starts.length) / count)];
    const [{ states, observations }] = simulator.run(toTheta(model, options.set ?? {}, theta), rng.key(), path[0]);
    lost += Number([...states, ...observations].every((values) => Number.isNaN(values[times.length - 1])));
    return { states: states.map(cut), observations: observations.map(cut) };
  });
  const warnings =
    lost > 0
      ? [
          `${lost} of ${count} paths exploded or left the domain. From then on they are blank, and the quantiles leave them out.`,
        ]
      : [];
  return { times, paths, rows: summariseRows(model, times, paths), warnings };
}
