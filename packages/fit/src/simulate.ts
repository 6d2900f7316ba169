import { type Model, MotesError, type Seed, type Series, splitUnits, toSeries } from '@motes/core';
import { stream } from '@motes/math';
import { Simulator, type Trajectory } from './simulator.js';
import { seedOf, toTheta, type Values, wholeNumber } from './values.js';

export interface SimulateOptions {
  /** The times to report. */
  readonly times?: ArrayLike<number>;
  /** Rows that give the covariates. They are reported too, beside any `times`. Their observations are not used. */
  readonly series?: Series;
  /** For a panel without `series`: how many units, which are named 1, 2, … Default 1. */
  readonly units?: number;
  /** Default 1. */
  readonly paths?: number;
  readonly seed?: Seed;
}

export interface Simulation {
  readonly times: Float64Array;
  /** For a panel: the rows of each unit, in `times` and in the paths. */
  readonly units?: Series['units'];
  readonly seed: string;
  /** Made a batch at a time as they are read, so memory does not grow with their number. */
  readonly paths: Iterable<Trajectory>;
}

const BATCH_VALUES = 4_000_000;

const MOST_UNITS = 1_000_000;

/** Units that have no rows yet. */
function emptyUnits({ schema }: Model, count = 1): Series {
  const none = { times: new Float64Array(0), columns: schema.columns.map(() => new Float64Array(0)) };
  if (schema.unit === undefined) return none;
  const length = wholeNumber('The number of units', count, 1, MOST_UNITS);
  return {
    ...none,
    units: { names: Array.from({ length }, (_, k) => String(k + 1)), starts: new Int32Array(length + 1) },
  };
}

/** The rows of `series`, with blank rows added to each unit at the times that it lacks. */
export function withTimes({ schema }: Model, series: Series, timesOf: (unit: number) => ArrayLike<number>): Series {
  const parts = splitUnits(series).map(({ times, columns }, unit) => {
    const given = new Set(times);
    const added = Array.from(timesOf(unit)).filter((each) => !given.has(each));
    const all = [...times, ...added];
    return {
      times: all,
      names: all.map(() => series.units?.names[unit] ?? ''),
      rows: all.map((_, k) => k + 1 - times.length),
      columns: columns.map((cells) => [...cells, ...added.map(() => Number.NaN)]),
    };
  });
  const data = Object.fromEntries([
    [schema.time.column, parts.flatMap(({ times }) => times)],
    ...(schema.unit === undefined ? [] : [[schema.unit, parts.flatMap(({ names }) => names)]]),
    ...schema.columns.map(({ name }, k) => [name, parts.flatMap(({ columns }) => columns[k])]),
  ]);
  return toSeries(schema, data, { file: 'The times asked for', rows: parts.flatMap(({ rows }) => rows) });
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
  if (!options.times && !options.series && !(model.schema.time.absent && options.units)) {
    throw new MotesError('no-times', 'There are no times to simulate.', {
      hint: 'Give them as in --times 0:50:1, or take them from --data FILE.',
    });
  }
  if (options.units !== undefined && (options.series || model.schema.unit === undefined)) {
    throw new MotesError(
      'bad-setting',
      options.series ? 'The data already say which units there are.' : 'The model has no units.',
      {
        hint: options.series
          ? 'Give --units or --data, and not both.'
          : 'Ask for --paths, or add to the model: unit COLUMN',
      },
    );
  }
  const series = withTimes(
    model,
    options.series ?? emptyUnits(model, options.units),
    () => options.times ?? (options.series ? [] : [1]),
  );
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
  return { times: series.times, units: series.units, seed, paths: { [Symbol.iterator]: paths } };
}
