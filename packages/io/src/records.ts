import type { Row } from './grid.js';
import { refusal, tidy } from './table.js';
import { looksLikeTime } from './times.js';

/** A quoted field, a date with its clock time (which R leaves unquoted), or a run of other characters. */
const SPACED_FIELD = /"[^"]*(?:""[^"]*)*"|\d{4}-\d\d-\d\d \d\d:\d\d\S*|[^ \t]+/g;
/** A line that starts with a spreadsheet's error, such as #N/A, is not a comment. */
const COMMENT = /^\s*#(?!N\/A|[A-Z/0]+[!?])/;

const unquote = (field: string): string => field.replace(/^"(.*)"$/, '$1');

function splitLine(line: string, delimiter: string): string[] {
  if (delimiter !== ' ') return line.split(delimiter);
  return (line.match(SPACED_FIELD) ?? []).map(unquote);
}

/** Loaded only for files with quotes. The main build needs Node's Buffer. */
async function splitQuoted(lines: readonly string[], delimiter: string): Promise<string[][]> {
  const { parse } = await (typeof Buffer === 'undefined'
    ? import('csv-parse/browser/esm/sync')
    : import('csv-parse/sync'));
  return parse(`${lines.join('\n')}\n`, {
    delimiter,
    record_delimiter: '\n',
    ltrim: true,
    relax_quotes: true,
    relax_column_count: true,
    // What is left to go wrong is a quote that never closes, which shows as lines that no record covers.
    skip_records_with_error: true,
  });
}

/** Whether a cell of several lines holds a row's worth of cells, as when two stray quotes enclose data. */
function hidesRows(cell: string, delimiter: string, width: number): boolean {
  return cell.split(delimiter).length >= width && cell.replaceAll('\n', delimiter).split(delimiter).some(looksLikeTime);
}

/**
 * Splits lines into rows, as far as their quotes close. `next` numbers the first line that was not reached, and
 * `swallowing` the first row that seems to have taken others into a cell.
 */
export async function splitRows(
  lines: readonly string[],
  firstNumber: number,
  delimiter: string,
): Promise<{ rows: Row[]; next: number; swallowing?: number }> {
  const quoted = delimiter !== ' ' && lines.some((line) => line.includes('"'));
  const records = quoted ? await splitQuoted(lines, delimiter) : lines.map((line) => splitLine(line, delimiter));
  let line = 0;
  let swallowing: number | undefined;
  const rows = records.map((cells) => {
    const [number, comment] = [firstNumber + line, COMMENT.test(lines[line])];
    line++;
    cells.forEach((cell, k) => {
      if (quoted && cell.includes('\n')) {
        line += cell.split('\n').length - 1;
        if (comment || hidesRows(cell, delimiter, cells.length)) swallowing ??= number;
      }
      // csv-parse leaves the quotes on a cell that has a space after them.
      cells[k] = tidy(quoted && cell.endsWith(' ') ? unquote(cell.trim()) : cell);
    });
    return { number, cells, comment };
  });
  return { rows, next: firstNumber + line, swallowing };
}

/** Splits all the lines, and refuses a quote that would take rows with it. */
export async function splitAllRows(
  file: string,
  lines: readonly string[],
  firstNumber: number,
  delimiter: string,
): Promise<Row[]> {
  const { rows, next, swallowing } = await splitRows(lines, firstNumber, delimiter);
  if (swallowing === undefined && next >= firstNumber + lines.length) return rows;
  const message = `${file}, row ${swallowing ?? next}: a quotation mark opens a cell and is not closed on this row.`;
  throw refusal('open-quote', message, 'Close or remove it. Inside a quoted cell, write a quotation mark twice.');
}
