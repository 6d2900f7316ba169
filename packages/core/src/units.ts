import { formatTime } from './calendar.js';
import type { DataSchema, Series } from './data.js';
import { isMotesError, MotesError } from './errors.js';

/** The data of each unit as a series of its own, which shares the panel's arrays. A series without units is one unit. */
export function splitUnits(series: Series): Series[] {
  const { times, columns, units } = series;
  if (!units) return [series];
  return units.names.map((_, unit) => {
    const part = (values: Float64Array): Float64Array => values.subarray(units.starts[unit], units.starts[unit + 1]);
    return { times: part(times), columns: columns.map(part) };
  });
}

/** A panel of the given units, in their order. */
export function joinUnits(names: readonly string[], parts: readonly Series[]): Series {
  const starts = new Int32Array(parts.length + 1);
  for (const [unit, { times }] of parts.entries()) starts[unit + 1] = starts[unit] + times.length;
  const joined = (of: (part: Series) => Float64Array): Float64Array => {
    const values = new Float64Array(starts[parts.length]);
    for (const [unit, part] of parts.entries()) values.set(of(part), starts[unit]);
    return values;
  };
  const columns = parts[0].columns.map((_, column) => joined((part) => part.columns[column]));
  return { times: joined((part) => part.times), columns, units: { names, starts } };
}

/** The number of the unit that a row belongs to. */
export function unitOfRow({ units }: Pick<Series, 'units'>, row: number): number {
  if (!units) return 0;
  let [low, high] = [0, units.names.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (units.starts[middle] <= row) low = middle;
    else high = middle;
  }
  return low;
}

/** A row as messages name it, such as `day 4` or `day 4 of tree "B"`. */
export function describeRow({ time, unit }: DataSchema, series: Series, row: number): string {
  const when = `${time.column} ${formatTime(time, series.times[row])}`;
  return series.units ? `${when} of ${unit} "${series.units.names[unitOfRow(series, row)]}"` : when;
}

/** An error that arose in one unit, with that unit named. Any other error is returned as it is. */
export function blameUnit(error: unknown, schema: DataSchema, { units }: Series, unit: number): unknown {
  if (!units || !isMotesError(error)) return error;
  return new MotesError(error.code, `${error.message}\n  ${schema.unit}: "${units.names[unit]}"`, error);
}
