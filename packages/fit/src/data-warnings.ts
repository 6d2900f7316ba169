import { formatTime, type Series } from '@motes/core';
import { quantileOfSorted } from '@motes/math';
import type { Problem } from './problem.js';
import { rounded } from './values.js';

/** The median time between rows; NaN with one row. */
export function usualGap({ times }: Series): number {
  return times.length < 2
    ? Number.NaN
    : quantileOfSorted(
        times
          .slice(1)
          .map((time, row) => time - times[row])
          .sort(),
        0.5,
      );
}

const LONG_WINDOW = 2.5;

/** Things about the data that are allowed, but are more often mistakes. */
export function dataWarnings({ model, series }: Problem): string[] {
  const { time, columns } = model.schema;
  const [first] = series.times;
  const gap = usualGap(series);
  const counted = model.windowedColumns.find((column) => !Number.isNaN(series.columns[column][0]));
  const warnings = columns
    .filter(({ role }, k) => role === 'observed' && series.columns[k].every(Number.isNaN))
    .map(({ name }) => `The column "${name}" is blank in every row, so it tells the fit nothing.`);
  if (counted !== undefined && first - time.start >= LONG_WINDOW * gap) {
    warnings.push(
      `The first value of "${columns[counted].name}" counts everything since the start, a window of ${rounded(first - time.start)}, where the others ` +
        `cover ${rounded(gap)}. If it should cover the same, add a row at ${time.column} ${formatTime(time, first - gap)} with the count left blank.`,
    );
  }
  if (counted !== undefined && first === time.start) {
    warnings.push(
      `The first value of "${columns[counted].name}" is at the starting time, when nothing has been counted yet. Start the model one interval earlier.`,
    );
  }
  return warnings;
}
