import type { Series } from './data.js';

/** The data of each unit as a series of its own, which shares the panel's arrays. A series without units is one unit. */
export function splitUnits(series: Series): Series[] {
  const { times, columns, units } = series;
  if (!units) return [series];
  return units.names.map((_, unit) => {
    const part = (values: Float64Array): Float64Array => values.subarray(units.starts[unit], units.starts[unit + 1]);
    return { times: part(times), columns: columns.map(part) };
  });
}
