import type { Path, Series } from '@motes/core';

export function lastRowNumbers({ times, units }: Pick<Series, 'times' | 'units'>): number[] {
  return Array.from(units?.starts.subarray(1) ?? [times.length], (end) => end - 1);
}

/** The states at the last row of each unit. An empty path stays empty. */
export function lastRows(series: Series, path: Path): Path {
  return path.length > 0 ? lastRowNumbers(series).map((row) => path[row]) : path;
}
