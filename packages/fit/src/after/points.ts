import { type Series, splitUnits } from '@motes/core';
import type { Problem } from '../problem.js';
import { observedNames } from '../simulator.js';

/** What counts as one point: a row, a unit, or so many consecutive observed rows of a unit. */
export type Grouping = 'row' | 'unit' | number;

/** The data cut into the points that WAIC and LOO predict. */
export interface Points {
  readonly name: string;
  /** The observed cells in each point. */
  readonly sizes: readonly number[];
  /** Each unit's data, with the point of each of its rows; -1 for a row without observations. */
  readonly units: readonly { readonly series: Series; readonly pointOf: Int32Array }[];
}

export function cutIntoPoints({ model, series: whole }: Problem, grouping: Grouping): Points {
  const observed = observedNames(model).length;
  const rowsInPoint = grouping === 'row' ? 1 : grouping === 'unit' ? Infinity : grouping;
  const sizes: number[] = [];
  const units = splitUnits(whole).map((series) => {
    let seen = 0;
    const pointOf = Int32Array.from(series.times, (_, row) => {
      const cells = series.columns.slice(0, observed).filter((column) => !Number.isNaN(column[row])).length;
      if (cells === 0) return -1;
      if (seen++ % rowsInPoint === 0) sizes.push(0);
      sizes[sizes.length - 1] += cells;
      return sizes.length - 1;
    });
    return { series, pointOf };
  });
  return { name: rowsInPoint === 1 ? 'row' : grouping === 'unit' ? grouping : `${grouping} rows`, sizes, units };
}

/** One object that turns from unit to unit if it can, and else one for each unit. */
export function forEachUnit<Bound extends { bind?(series: Series): void }>(
  create: (series: Series) => Bound,
): (series: Series) => Bound {
  const own = new Map<Series, Bound>();
  let shared: Bound | undefined;
  return (series) => {
    const bound = shared ?? own.get(series) ?? create(series);
    if (bound.bind) shared = bound;
    else own.set(series, bound);
    bound.bind?.(series);
    return bound;
  };
}

/** The observed values in their order, whatever the columns are called. Likelihoods compare only where it is the same. */
export function observedData({ model, series }: Problem): string {
  return observedNames(model)
    .map((_, k) => series.columns[k].filter((value) => !Number.isNaN(value)).join())
    .filter((column) => column !== '')
    .sort()
    .join(';');
}
