import { MotesError } from '@motes/core';

/** Text has been through {@link tidy}. Only JSON and workbooks have cells of the other types. */
export type Cell = string | number | Date;

export interface Column {
  /** As the file spells it. */
  readonly header: string;
  readonly cells: readonly Cell[];
}

/** The part of a file that a model uses, before any cell is interpreted. */
export interface Table {
  /** The file as errors name it, with the sheet of a workbook. */
  readonly file: string;
  /** The delimiter of a text table, or else the format. */
  readonly format: string;
  /** The code page that a file which is not UTF-8 was taken to be in. */
  readonly assumedEncoding?: string;
  /** The number that the user sees for each row. */
  readonly rows: readonly number[];
  /** By the model's names. An absent optional column has no entry. */
  readonly columns: ReadonlyMap<string, Column>;
  /** The cells of the other columns, which may show how the file writes numbers. */
  readonly unused?: () => Iterable<readonly Cell[]>;
}

export type Note = (message: string) => void;

const INVISIBLE = /[\0\u00AD\u200B\u200E\u200F\u202A-\u202E\u2060\uFEFF]/g;
const FULL_WIDTH = /[\uFF01-\uFF5E]/g;
const FULL_WIDTH_OFFSET = 0xfee0;

/** Trims text and gives its spaces, minus signs and full-width forms their ASCII shape. NFKC would make 10² into 102. */
export function tidy(text: string): string {
  if (!/[^ -~]/.test(text)) return text.trim();
  return text
    .replace(INVISIBLE, '')
    .replace(/\s/g, ' ')
    .replace(/[\u2010-\u2013\u2212]/g, '-')
    .replace(FULL_WIDTH, (char) => String.fromCharCode(char.charCodeAt(0) - FULL_WIDTH_OFFSET))
    .trim();
}

/** Takes off the apostrophe that keeps a spreadsheet from running text that starts like a formula. */
export const unguarded = (text: string): string => text.replace(/^'\s*(?=[=+\-@])/, '');

/** A value of JSON or of a workbook as a cell. */
export function toCell(value: unknown): Cell {
  if (typeof value === 'string') return tidy(value);
  if (typeof value === 'number' || value instanceof Date) return value;
  if (typeof value === 'boolean') return String(value);
  if (value === null || value === undefined) return '';
  return Array.isArray(value) ? '[…]' : '{…}';
}

// A dash and "none" are not here: both are also written for zero.
const MISSING = /^(?:|\.|na|n\/a|n\.a\.|#n\/a|<na>|-?nan|nat|null)$/i;

export const isMissing = (cell: Cell): boolean => typeof cell === 'string' && MISSING.test(cell);

const SHOWN_CHARACTERS = 60;

export function shorten(text: string): string {
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
}

/** A cell as messages quote it. */
export function shown(cell: Cell): string {
  if (cell instanceof Date) return cell.toJSON()?.replace(/(T00:00:00)?\.000Z$/, '') ?? 'an impossible date';
  return typeof cell === 'string' ? `"${shorten(cell)}"` : String(cell);
}

/** The file, row, column and content of a cell: the start of a sentence about it. */
export function describeCell(table: Table, column: Column, index: number): string {
  return `${table.file}, row ${table.rows[index]}, column "${column.header}": ${shown(column.cells[index])}`;
}

export function refusal(code: string, message: string, hint: string): MotesError {
  return new MotesError(code, message, { hint });
}
