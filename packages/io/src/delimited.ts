import {
  dataRows,
  emptyFile,
  findHeader,
  gridTable,
  type HeaderMatch,
  isBlank,
  noteSkipped,
  type Row,
} from './grid.js';
import type { Wanted } from './headers.js';
import { checkRowCount, HEADER_ROWS, MAX_LINE_LENGTH, MAX_ROWS, tooLarge } from './limits.js';
import { chooseColumns } from './other-columns.js';
import { checkWidths, hasRowNames } from './ragged.js';
import { splitAllRows, splitRows } from './records.js';
import { type Note, refusal, type Table } from './table.js';

/** In order of preference. A space stands for any run of spaces and tabs. */
const DELIMITERS = new Map([
  ['comma', ','],
  ['tab', '\t'],
  ['semicolon', ';'],
  ['pipe', '|'],
  ['space', ' '],
]);
const SEPARATOR_LINE = /^"?sep=(.)"?[\s,;]*$/i;

function namedDelimiter(given: string): string {
  const delimiter = given === '\\t' ? '\t' : (DELIMITERS.get(given.toLowerCase()) ?? given);
  if (/^[^"\n\r\d]$/.test(delimiter)) return delimiter;
  const hint = `Give --delimiter one character, or one of: ${[...DELIMITERS.keys()].join(', ')}.`;
  throw refusal('bad-option', `"${given}" cannot separate columns.`, hint);
}

interface Reading {
  readonly delimiter: string;
  readonly header: HeaderMatch;
  /** The first rows of the file. */
  readonly top: readonly Row[];
}

function isBetter(a: HeaderMatch, b: HeaderMatch): boolean {
  if (a.found > 0 && b.found > 0 && a.aboveData !== b.aboveData) return a.aboveData;
  return a.found === b.found ? a.found === 0 && b.headers.length === 1 && a.headers.length > 1 : a.found > b.found;
}

/** The delimiter under which a header best names the model's columns. */
async function chooseReading(
  lines: readonly string[],
  delimiters: Iterable<string>,
  wanted: readonly Wanted[],
): Promise<Reading | undefined> {
  let best: Reading | undefined;
  for (const delimiter of delimiters) {
    const { rows: top } = await splitRows(lines.slice(0, HEADER_ROWS), 1, delimiter);
    const header = findHeader(top, wanted, delimiter);
    if (header && (!best || isBetter(header, best.header))) best = { delimiter, header, top };
    if (best?.header.aboveData && best.header.found === wanted.length) break;
  }
  return best;
}

/** Drops comments, unless `#` is how a first column of names labels every row. */
function withoutComments(file: string, rows: readonly Row[], width: number, labelled: boolean, note: Note): Row[] {
  const likeData = rows.filter((row) => row.comment && row.cells.length === width && /\d/.test(row.cells.join('')));
  const plain = rows.filter((row) => !row.comment);
  if (labelled && plain.every(isBlank)) return likeData;
  noteSkipped(file, likeData, 'a row that starts with #', note);
  return plain;
}

/** Finds the table in text with a delimiter between its cells. */
export async function readDelimited(
  text: string,
  file: string,
  asked: readonly Wanted[],
  given: string | undefined,
  note: Note,
): Promise<Table> {
  const lines = text.split('\n', MAX_ROWS + 2);
  if (lines.at(-1) === '' && lines.length < MAX_ROWS + 2) lines.pop();
  checkRowCount(file, lines.length);
  const long = lines.findIndex(({ length }) => length > MAX_LINE_LENGTH);
  if (long >= 0) throw tooLarge(file, `row ${long + 1} has more than ${MAX_LINE_LENGTH} characters`);
  const declared = SEPARATOR_LINE.exec(lines[0] ?? '')?.[1];
  if (declared) lines[0] = '';
  const stated = given ?? declared;
  const reading = await chooseReading(
    lines,
    stated === undefined ? DELIMITERS.values() : [namedDelimiter(stated)],
    asked,
  );
  if (!reading?.header.found) {
    // A stray quote above the header hides it, and is the better thing to report.
    await splitAllRows(file, lines.slice(0, HEADER_ROWS), 1, ',');
  }
  if (!reading) throw emptyFile(file);

  const { delimiter, header, top } = reading;
  let { headers } = header;
  let { wanted, positions } = chooseColumns(`${file}, row ${top[header.index].number}`, headers, asked);
  const titles = top.slice(0, header.index).filter((row) => !row.comment && !isBlank(row));
  noteSkipped(file, titles, 'text above the header', note);

  // csv-parse is slow on rows of another width than its first, so it starts under the header.
  const start = top[header.index + 1]?.number ?? top[header.index].number + 1;
  const below = await splitAllRows(file, lines.slice(start - 1), start, delimiter);
  const labelled = (wanted[positions.indexOf(0)]?.role ?? 'unit') === 'unit';
  const uncommented = withoutComments(file, below, headers.length, labelled, note);
  const filled = uncommented.filter((row) => !isBlank(row));
  const isQuoted = ({ number }: Row): boolean => lines[number - 1].startsWith('"');
  if (hasRowNames({ file, delimiter, headers, positions }, filled, isQuoted, note)) {
    headers = ['', ...headers];
    positions = positions.map((position) => (position < 0 ? position : position + 1));
  }
  const rows = dataRows(file, filled, wanted, positions, note);
  checkWidths({ file, delimiter, headers, positions }, rows);
  return gridTable({ file, format: delimiter }, headers, rows, wanted, positions);
}
