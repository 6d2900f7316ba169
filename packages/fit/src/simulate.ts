import { type Model, MotesError, type Seed, type Series, toSeries } from '@motes/core';
import { stream } from '@motes/math';
import { Simulator, type Trajectory } from './simulator.js';
import { seedOf, toTheta, type Values, wholeNumber } from './values.js';

export interface SimulateOptions {
  /** The times to report. */
  readonly times?: ArrayLike<number>;
  /** Rows that give the covariates. They are reported too, beside any `times`. Their observations are not used. */
  readonly series?: Series;
  /** Default 1. */
  readonly paths?: number;
  readonly seed?: Seed;
}

export interface Simulation {
  readonly times: Float64Array;
  readonly seed: string;
  /** Made a batch at a time as they are read, so memory does not grow with their number. */
  readonly paths: Iterable<Trajectory>;
}

const BATCH_VALUES = 4_000_000;

/** The rows of `series`, if any, with blank rows added at the times that it lacks. */
export function withTimes(model: Model, series: Series | undefined, times: ArrayLike<number>): Series {
  const { time, columns } = model.schema;
  const given = new Set(series?.times);
  const added = Array.from(times).filter((each) => !given.has(each));
  const cells = columns.map(({ name }, k) => [name, [...(series?.columns[k] ?? []), ...added.map(() => Number.NaN)]]);
  const data = Object.fromEntries([[time.column, [...given, ...added]], ...cells]);
  return toSeries(model.schema, data, {
    file: 'The times asked for',
    rows: [...given, ...added].map((_, k) => k + 1 - given.size),
  });
}

function outputsAlong(
  { outputs }: Model,
  theta: Float64Array,
  times: Float64Array,
  { states }: Trajectory,
): Float64Array[] {
  if (!outputs?.names.length) return [];
  const columns = outputs.names.map(() => new Float64Array(times.length).fill(Number.NaN));
  const here = new Float64Array(states.length);
  for (const [row, time] of times.entries()) {
    for (const [k, values] of states.entries()) here[k] = values[row];
    if (here.some(Number.isNaN)) continue;
    for (const [k, value] of outputs.at(theta, here, time).entries()) columns[k][row] = value;
  }
  return columns;
}

/** Simulates states and observations at given parameters. */
export function simulate(model: Model, values: Values, options: SimulateOptions): Simulation {
  const theta = toTheta(model, values);
  const count = wholeNumber('The number of paths', options.paths ?? 1);
  if (!options.times && !options.series) {
    throw new MotesError('no-times', 'There are no times to simulate.', {
      hint: 'Give them as in --times 0:50:1, or take them from --data FILE.',
    });
  }
  const series = withTimes(model, options.series, options.times ?? []);
  const width = series.times.length * (model.states.length + series.columns.length);
  const simulator = new Simulator(
    model,
    series,
    0,
    Math.max(1, Math.min(count, 256, Math.floor(BATCH_VALUES / width))),
  );
  const seed = seedOf(options.seed);
  function* paths(): Generator<Trajectory> {
    const rng = stream(seed, 'simulate');
    for (let left = count; left > 0; ) {
      const batch = simulator.run(theta, rng.key()).slice(0, left);
      left -= batch.length;
      for (const path of batch) yield { ...path, outputs: outputsAlong(model, theta, series.times, path) };
    }
  }
  return { times: series.times, seed, paths: { [Symbol.iterator]: paths } };
}
