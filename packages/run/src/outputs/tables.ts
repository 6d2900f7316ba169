import { formatTime, type Model, type TimeAxis } from '@motes/core';
import { FORECAST_PROBABILITIES, type Forecast, observedNames, type Trajectory } from '@motes/fit';
import { csvLine } from '@motes/io';

/** A date on a calendar axis, and otherwise a number. */
export function timeCell(axis: TimeAxis, time: number): string | number {
  return axis.calendar ? formatTime(axis, time) : time;
}

/**
 * A header with no name twice. Later groups keep their names, and a clash in an earlier one gets a
 * suffix: with a state and an observation both called I, the columns are `I_state` and `I`.
 */
export function distinctHeader(
  keys: readonly string[],
  states: readonly string[],
  observed: readonly string[],
): string[] {
  const taken = new Set<string>();
  const claim =
    (suffix: string) =>
    (name: string): string => {
      let free = name;
      while (taken.has(free)) free += suffix;
      taken.add(free);
      return free;
    };
  const first = keys.map(claim('_'));
  const last = observed.map(claim('_observed'));
  return [...first, ...states.map(claim('_state')), ...last];
}

/** CSV with `path`, `time`, the states, any outputs and the observations. */
export function* trajectoryTable(model: Model, times: Float64Array, paths: Iterable<Trajectory>): Generator<string> {
  const cells = Array.from(times, (time) => timeCell(model.schema.time, time));
  let number = 0;
  for (const { states, outputs, observations } of paths) {
    const latent = [...model.states, ...((outputs && model.outputs?.names) ?? [])];
    let text = number++ === 0 ? csvLine(distinctHeader(['path', 'time'], latent, observedNames(model))) : '';
    const columns = [...states, ...(outputs ?? []), ...observations];
    for (const [row, time] of cells.entries()) text += csvLine([number, time, ...columns.map((values) => values[row])]);
    yield text;
  }
}

const QUANTILE_NAMES = FORECAST_PROBABILITIES.map((p) => `q${Number((100 * p).toFixed(1))}`);
export const FORECAST_HEADER: string = csvLine(['time', 'name', 'kind', 'mean', ...QUANTILE_NAMES]);

export function* forecastTable({ schema }: Model, { rows }: Forecast): Generator<string> {
  yield FORECAST_HEADER;
  for (const { time, name, kind, mean, quantiles } of rows)
    yield csvLine([timeCell(schema.time, time), name, kind, mean, ...quantiles]);
}
