import { candidates, type Wanted } from './headers.js';
import { HEADER_ROWS } from './limits.js';
import { isNumber } from './numbers.js';
import { type Cell, type Column, isMissing, type Note, refusal, shown, type Table } from './table.js';
import { looksLikeTime } from './times.js';

/** A line of a text table or a row of a sheet. */
export interface Row {
  /** As the user sees it. */
  readonly number: number;
  readonly cells: readonly Cell[];
  /** The line starts with `#`. */
  readonly comment?: boolean;
}

export interface HeaderMatch {
  /** The header's position among the rows. */
  readonly index: number;
  readonly headers: readonly string[];
  /** How many of the wanted columns it names. */
  readonly found: number;
  /** It names every required column. */
  readonly complete: boolean;
  readonly aboveData: boolean;
}

export const isBlank = ({ cells }: Row): boolean => cells.every((cell) => cell === '');

/** NumPy and gnuplot write the header as a comment. */
function headersOf({ cells, comment }: Row, format: string): string[] {
  const headers = cells.map((cell) => (cell instanceof Date ? shown(cell) : String(cell)));
  if (!comment) return headers;
  const first = headers[0].replace(/^#+ */, '');
  return first === '' && format === ' ' ? headers.slice(1) : [first, ...headers.slice(1)];
}

/** The row that names the most wanted columns; of equals, the last before the data. Failing that, the widest row. */
export function findHeader(rows: readonly Row[], wanted: readonly Wanted[], format: string): HeaderMatch | undefined {
  let best: HeaderMatch | undefined;
  for (const [index, row] of rows.slice(0, HEADER_ROWS).entries()) {
    if (isBlank(row)) continue;
    if (best && !row.comment && row.cells.filter(looksLikeTime).length >= Math.min(2, wanted.length, best.found || 1)) {
      const split = row.cells.length > 1 || best.headers.length === 1;
      if (split) best = { ...best, aboveData: true };
    }
    if (best?.aboveData && best.complete) break;
    const headers = headersOf(row, format);
    const positions = candidates(headers, wanted);
    const found = positions.filter(({ length }) => length > 0).length;
    if (row.comment && found === 0) continue;
    const complete = wanted.every(({ required }, k) => !required || positions[k].length > 0);
    const winsTie =
      best &&
      !best.aboveData &&
      (found > 0 ? !row.comment || rows[best.index].comment : headers.length > best.headers.length);
    if (!best || found > best.found || (found === best.found && winsTie)) {
      best = { index, headers, found, complete, aboveData: false };
    }
  }
  return best;
}

export function noteSkipped(file: string, rows: readonly Row[], what: string, note: Note): void {
  if (rows.length === 0) return;
  const more = rows.length > 1 ? ` and ${rows.length - 1} more` : '';
  const text = rows[0].cells.filter((cell) => cell !== '').join(' ');
  note(`${file}, row ${rows[0].number}${more}: skipped ${what}: ${shown(text)}.`);
}

const SUMMARY = /^(?:(?:grand |sub)?totals?|sum|summe|gesamt|mean|average|median)\b/i;
const SUMMARY_ALONE = new RegExp(`${SUMMARY.source}:?$`, 'i');

/** A row of totals may have summed the times too, and would then pass for data. */
function checkLastRow(file: string, rows: readonly Row[], timed: boolean): void {
  const last = rows.at(-1);
  const position = last?.cells.findIndex((cell) => SUMMARY_ALONE.test(String(cell))) ?? -1;
  if (!last || position < 0 || rows.length < 3) return;
  if (rows.some((row) => row !== last && row.cells[position] === last.cells[position])) return;
  const message = `${file}, row ${last.number}: the last row ${timed ? 'has a time' : 'has values'}, but is labelled ${shown(last.cells[position])}.`;
  throw refusal('summary-row', message, 'Remove the row if it sums up the others. If it is data, change the label.');
}

/** The rows under a header, less blank ones, a row of units and a footer. */
export function dataRows(
  file: string,
  below: readonly Row[],
  wanted: readonly Wanted[],
  positions: readonly number[],
  note: Note,
): Row[] {
  const timed = wanted[0].role === 'time';
  const numeric = positions.filter((position, k) => position >= 0 && wanted[k].role !== 'unit');
  const used = ({ cells }: Row): Cell[] => numeric.map((position) => cells[position] ?? '');
  // Without times, a row of data is known by a number, or by a mark for a missing one.
  const marksData = (cell: Cell): boolean => looksLikeTime(cell) || (cell !== '' && isMissing(cell));
  const labels = positions.filter((position) => position >= 0 && !numeric.includes(position));
  // A row with all its names and a lone value is data too, so that a mistyped value is refused and not skipped.
  const lacksOnlyNumbers = (row: Row): boolean =>
    labels.length > 1 &&
    labels.every((position) => row.cells[position]) &&
    (numeric.length === 1 || used(row).every((cell) => cell === ''));
  const timeless = (row: Row): boolean =>
    timed ? !looksLikeTime(row.cells[positions[0]]) : !used(row).some(marksData) && !lacksOnlyNumbers(row);
  const isValue = (cell: Cell): boolean => isNumber(cell) || /^[<>≤≥~] ?\d/.test(String(cell));
  const isText = (row: Row): boolean => timeless(row) && !used(row).some(isValue);
  const isSummary = (row: Row): boolean => timeless(row) && row.cells.some((cell) => SUMMARY.test(String(cell)));
  const rows = below.filter((row) => !isBlank(row));
  if (rows.every(timeless)) return rows;

  const start = rows.findIndex((row) => !isText(row));
  const end = rows.findLastIndex((row) => !isText(row) && !isSummary(row)) + 1;
  const body = rows.slice(start, end);
  checkLastRow(file, body, timed);
  const isEmpty = (row: Row): boolean => timed && timeless(row) && used(row).every(isMissing);
  noteSkipped(file, rows.slice(0, start), 'text under the header', note);
  noteSkipped(file, body.filter(isEmpty), 'a row with no time and no values', note);
  noteSkipped(file, rows.slice(end), 'a footer', note);
  return body.filter((row) => !isEmpty(row));
}

export function gridTable(
  source: Pick<Table, 'file' | 'format'>,
  headers: readonly string[],
  rows: readonly Row[],
  wanted: readonly Wanted[],
  positions: readonly number[],
): Table {
  const cellsAt = (position: number): Cell[] => rows.map(({ cells }) => cells[position] ?? '');
  const columns = new Map<string, Column>();
  positions.forEach((position, k) => {
    if (position >= 0) columns.set(wanted[k].name, { header: headers[position], cells: cellsAt(position) });
  });
  function* unused(): Iterable<Cell[]> {
    const width = rows.reduce((least, { cells }) => Math.min(least, cells.length), headers.length);
    for (let position = 0; position < width; position++) if (!positions.includes(position)) yield cellsAt(position);
  }
  return { ...source, rows: rows.map(({ number }) => number), columns, unused };
}

export function emptyFile(file: string): Error {
  return refusal('no-rows', `${file} holds no table.`, 'Give a header, and under it one row for each time.');
}
