import type { Estimate, FilterTrace, Series, Tally } from '@motes/core';

/** A filter that is under way. */
export interface RowFilter {
  readonly series: Series;
  readonly tally: Tally;
  /** Moves the states to the time of a row. */
  predict(row: number): void;
  /** Conditions on a row, and returns its log density. */
  update(row: number): number;
}

export interface Watcher {
  predicted?(row: number): void;
  updated(row: number, increment: number): void;
}

/** Sums the likelihood over the rows. Moments that have overflowed, or left the domain of a formula, give zero. */
export function runRows(filter: RowFilter, rows = Infinity, watcher?: Watcher): Estimate {
  const end = Math.min(rows, filter.series.times.length);
  let logLikelihood = 0;
  for (let row = 0; row < end; row++) {
    filter.predict(row);
    watcher?.predicted?.(row);
    const increment = filter.update(row);
    const failed = !Number.isFinite(increment);
    watcher?.updated(row, failed ? -Infinity : increment);
    if (failed) return { ...filter.tally, logLikelihood: -Infinity, collapsedAt: row };
    logLikelihood += increment;
  }
  return { ...filter.tally, logLikelihood };
}

export function traceRows(filter: RowFilter): FilterTrace {
  const increments = filter.series.times.map(() => Number.NaN);
  const updated = (row: number, increment: number): void => {
    increments[row] = increment;
  };
  return { ...runRows(filter, Infinity, { updated }), increments };
}

/** A whole run, watched for the sake of a path. */
export function runForPath(filter: RowFilter, watcher: Watcher): void {
  if (runRows(filter, Infinity, watcher).logLikelihood === -Infinity)
    throw new Error('A run whose estimate is zero has no path.');
}
