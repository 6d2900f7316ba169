import { splitDate } from './dates.js';
import type { Row } from './grid.js';
import { isNumber } from './numbers.js';
import { type Cell, type Note, refusal } from './table.js';

export interface Layout {
  readonly file: string;
  readonly delimiter: string;
  readonly headers: readonly string[];
  /** Where the model's columns are, with the time first. */
  readonly positions: readonly number[];
}

const THOUSANDS = [/^[+-]?[1-9]\d{0,2}$/, /^\d{3}(?:\.\d+)?$/];
const DECIMALS = [/^[+-]?\d[\d.]*$/, /^\d[\d.]*$/];

/** The last two neighbouring cells that could be one number, cut at its comma. */
function cutNumber({ cells }: Row, [before, after]: readonly RegExp[]): string | undefined {
  const k = cells.findLastIndex((cell, k) => after.test(String(cell)) && before.test(String(cells[k - 1])));
  return k < 0 ? undefined : `${cells[k - 1]},${cells[k]}`;
}

/** Whether every row starts with a name that has no header, as R's write.table leaves it. */
export function hasRowNames(
  layout: Layout,
  rows: readonly Row[],
  isQuoted: (row: Row) => boolean,
  note: Note,
): boolean {
  const { file, delimiter, headers, positions } = layout;
  if (rows.length === 0 || rows.some(({ cells }) => cells.length !== headers.length + 1)) return false;
  if (rows.every(({ cells }) => cells.at(-1) === '')) return false;
  const names = rows.map(({ cells }) => String(cells[0]));
  const counting = [0, 1].some((first) => names.every((name, k) => name === String(first + k)));
  if (rows.every(isQuoted)) {
    if (counting) return true;
    const cut = delimiter === ',' && rows.every((row) => cutNumber(row, THOUSANDS));
    return !cut && new Set(names).size === names.length && !names.some(splitDate);
  }
  // Unquoted, the row numbers might be the times, with the nameless column at the other end.
  const times = rows.map(({ cells }) => String(cells[positions[0] + 1]));
  const rising = times.every((time, k) => k === 0 || Number(time) > Number(times[k - 1]));
  if (delimiter === ',' || !counting || !(times.every(splitDate) || (rising && rows.length > 1))) return false;
  note(`${file}: the rows have one cell more than the header. The first was taken for a row number and skipped.`);
  return true;
}

function raggedRow({ file, delimiter, headers }: Layout, row: Row, width: number): Error {
  const { length } = row.cells;
  const cut = delimiter === ',' && length > width && (cutNumber(row, THOUSANDS) ?? cutNumber(row, DECIMALS));
  const cure =
    length < width
      ? 'Give the row a cell for every column, with NA where a value is unknown.'
      : 'Quote any cell that holds the separator, and give every column a header.';
  const ends = length < width ? `, and ends before column "${headers[length]}"` : '';
  return refusal(
    'ragged-row',
    `${file}, row ${row.number}: the row has ${length} ${length === 1 ? 'cell' : 'cells'} for ${width} columns${ends}.`,
    cut ? `If ${cut} is one number, write it without the comma or in quotes. ${cure}` : cure,
  );
}

/** Refuses rows whose cells may have slipped into other columns. Spare separators and omitted remarks pass. */
export function checkWidths(layout: Layout, rows: readonly Row[]): void {
  const { delimiter, headers, positions } = layout;
  const named = Math.max(headers.findLastIndex(Boolean), ...positions) + 1;
  const shortest = rows.reduce((least, { cells }) => Math.min(least, cells.length), Infinity);
  const even = rows.every(({ cells }) => cells.length === shortest);
  const mayBeCut = (row: Row, pattern: readonly RegExp[]): boolean => delimiter === ',' && !!cutNumber(row, pattern);
  const allCut = even && shortest > headers.length && rows.every((row) => mayBeCut(row, THOUSANDS));
  const isFilled = (cell: Cell): boolean => cell !== '';

  for (const row of rows) {
    const { cells } = row;
    if (cells.length <= named) continue;
    const slipped =
      cells.length > headers.length
        ? cells.slice(headers.length).some(isFilled) || allCut || (!even && mayBeCut(row, DECIMALS))
        : isNumber(cells[named]) && mayBeCut(row, THOUSANDS);
    if (slipped) throw raggedRow(layout, row, named);
  }

  if (shortest >= named) return;
  const onlyRemarksOmitted =
    delimiter !== ' ' &&
    positions.every((position) => position < shortest) &&
    rows.every((row) => !row.cells.slice(shortest).some(isNumber)) &&
    rows.every((row) => row.cells.length === shortest || !mayBeCut(row, THOUSANDS));
  if (!onlyRemarksOmitted) throw raggedRow(layout, rows.find(({ cells }) => cells.length === shortest) as Row, named);
}
