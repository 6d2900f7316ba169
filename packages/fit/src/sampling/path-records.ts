import type { Path } from '@motes/core';

// A record is the draw's index, the number of values, and then the path row by row.

/** The spacing doubles whenever a chain has this many paths at it, so their number grows with the log of its length. */
const PATHS_AT_ONE_SPACING = 128;

const powerOfTwoBelow = (value: number): number => 2 ** (31 - Math.clz32(Math.max(1, value)));

export const firstPathSpacing = (expectedDraws: number): number =>
  powerOfTwoBelow((2 * expectedDraws) / PATHS_AT_ONE_SPACING);

export function keepsPath(index: number, firstSpacing: number): boolean {
  return index % Math.max(firstSpacing, powerOfTwoBelow((2 * index) / PATHS_AT_ONE_SPACING)) === 0;
}

export function pathRecord(index: number, path: Path): number[] {
  const values = path.flatMap((states) => [...states]);
  return [index, values.length].concat(values);
}

/** The paths of one chain at its latest spacing, which cover it evenly. */
export function pathsIn(blocks: readonly Float64Array[], rows: number): { index: number; path: Path }[] {
  const records: { index: number; values: Float64Array }[] = [];
  for (const block of blocks) {
    for (let at = 0; at < block.length; at += 2 + block[at + 1])
      records.push({ index: block[at], values: block.subarray(at + 2, at + 2 + block[at + 1]) });
  }
  const spacing = records.length > 1 ? records[records.length - 1].index - records[records.length - 2].index : 1;
  return records
    .filter(({ index, values }) => index % spacing === 0 && values.length > 0)
    .map(({ index, values }) => {
      const width = values.length / rows;
      return { index, path: Array.from({ length: rows }, (_, row) => values.subarray(row * width, (row + 1) * width)) };
    });
}
