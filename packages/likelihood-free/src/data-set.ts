import type { DataColumn, DataSchema, Series } from '@motes/core';

/** Rows in order of time. A blank cell is NaN. */
export interface Rows {
  readonly times: Float64Array;
  /** The observed columns and the covariates, by their names in the model. */
  readonly columns: Readonly<Record<string, Float64Array>>;
}

/** Real or simulated data. The arrays are used again for the next simulation. */
export interface DataSet extends Rows {
  readonly observed: readonly DataColumn[];
  /** The rows of each unit. Data without units are one unit. */
  readonly units: readonly (Rows & { readonly name: string })[];
}

export const observedColumns = ({ columns }: DataSchema): DataColumn[] =>
  columns.filter(({ role }) => role === 'observed');

/** The observed columns, one after another. */
export function cellsOf(schema: DataSchema, { times, columns }: Series): Float64Array {
  const observed = observedColumns(schema);
  const cells = new Float64Array(observed.length * times.length);
  for (const k of observed.keys()) cells.set(columns[k], k * times.length);
  return cells;
}

/** A view of `cells` as the observations of a series. It shares nothing with the series, so users' code cannot harm that. */
export function dataSetOver(schema: DataSchema, series: Series, cells: Float64Array): DataSet {
  const observed = observedColumns(schema);
  const times = series.times.slice();
  const columns = series.columns.map((values, k) =>
    k < observed.length ? cells.subarray(k * times.length, (k + 1) * times.length) : values.slice(),
  );
  const rows = (from: number, to: number): Rows => ({
    times: times.subarray(from, to),
    columns: Object.fromEntries(schema.columns.map(({ name }, k) => [name, columns[k].subarray(from, to)])),
  });
  const { names, starts } = series.units ?? { names: [''], starts: [0, times.length] };
  const units = names.map((name, unit) => ({ name, ...rows(starts[unit], starts[unit + 1]) }));
  return { ...rows(0, times.length), observed, units };
}
