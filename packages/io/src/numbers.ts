import type { DecimalMark } from './options.js';
import { type Cell, type Column, describeCell, isMissing, type Note, refusal, shown, type Table } from './table.js';

const WITH_POINT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** Groups of three digits, or the Indian groups of two and then three. */
const GROUPED = /^[+-]?(?:[1-9]\d{0,2}([, '’])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d+)?$/;
/** 1,234 and 1.234: the only shape that is a different number under each mark. */
const OPEN = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/** The number that text stands for under a decimal mark, or NaN. */
function valueWith(mark: DecimalMark, cell: string): number {
  const text = mark === '.' ? cell : cell.replace(/[.,]/g, (char) => (char === '.' ? ',' : '.'));
  if (WITH_POINT.test(text)) return Number(text);
  return GROUPED.test(text) ? Number(text.replace(/[, '’]/g, '')) : Number.NaN;
}

const fits = (mark: DecimalMark, cell: string): boolean => !Number.isNaN(valueWith(mark, cell));
const isOpen = (cell: Cell): cell is string => typeof cell === 'string' && OPEN.test(cell);

export function isNumber(cell: Cell): boolean {
  return typeof cell === 'string' ? fits('.', cell) || fits(',', cell) : typeof cell === 'number';
}

/** Each decimal mark that some cell proves, with the first such cell. */
function provenMarks(cells: readonly Cell[]): Map<DecimalMark, number> {
  const marks = new Map<DecimalMark, number>();
  cells.forEach((cell, index) => {
    if (typeof cell !== 'string' || !/[.,]/.test(cell) || OPEN.test(cell)) return;
    const mark = fits('.', cell) ? '.' : fits(',', cell) ? ',' : undefined;
    if (mark && !marks.has(mark)) marks.set(mark, index);
  });
  return marks;
}

function marksOfColumns(columns: Iterable<readonly Cell[]>): Set<DecimalMark> {
  const marks = new Set<DecimalMark>();
  for (const cells of columns) {
    if (!cells.every((cell) => isMissing(cell) || isNumber(cell))) continue;
    for (const mark of provenMarks(cells).keys()) marks.add(mark);
  }
  return marks;
}

function once<T>(compute: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= compute());
}

function textHint(cell: Cell, decimal?: DecimalMark): string {
  const text = String(cell);
  if (cell instanceof Date) return 'Format the cell as a number in the spreadsheet, and check its value.';
  if (isNumber(cell)) return `It does not fit --decimal "${decimal}". Correct the cell or the flag.`;
  if (/^[<>≤≥]/.test(text)) return 'A bound is not a value. Write a number, or leave the cell blank to skip it.';
  if (text.endsWith('%')) return 'Write a plain number on the scale that the model uses: 12% as 0.12 or as 12.';
  if (/^(?:[-—]+|none|nil)$/i.test(text)) return 'Write 0 if it means zero, or NA if the value is unknown.';
  if (/^(?:true|false|yes|no)$/i.test(text)) return 'Write 1 or 0.';
  if (/^\([\d., ]+\)$|\d-$/.test(text)) return 'If it is negative, write it with a minus sign in front.';
  if (/^[#=]/.test(text))
    return 'Repair or recalculate the formula in the spreadsheet and save again, or clear the cell.';
  return 'Write a plain number with no unit or remark, or leave the cell blank if the value is unknown.';
}

/** Reads a column as numbers, with NaN for missing cells. `counts` says that the model wants whole numbers. */
export type NumberReader = (column: Column, counts: boolean) => number[];

export function numberReader(table: Table, decimal: DecimalMark | undefined, note: Note): NumberReader {
  const usedMarks = once(() => marksOfColumns(Array.from(table.columns.values(), ({ cells }) => cells)));
  const unusedMarks = once(() => marksOfColumns(table.unused?.() ?? []));

  /** The mark of a column with cells such as 1,234, if anything settles it. */
  function settle(open: readonly string[], own: Set<DecimalMark>, counts: boolean): DecimalMark | undefined {
    const all = (mark: string): boolean => open.every((cell) => cell.includes(mark));
    const nearest = own.size > 0 ? own : usedMarks();
    const pointIsNative = table.format === ',' || table.format === 'json';
    if (pointIsNative && all('.')) return nearest.has(',') ? undefined : '.';
    const marks = nearest.size > 0 ? nearest : unusedMarks();
    if (marks.size > 0) return marks.size === 1 ? [...marks][0] : undefined;
    // The delimiter suggests thousands, and as decimals these would not be counts.
    if (!counts || open.every((cell) => cell.endsWith('000'))) return undefined;
    if (pointIsNative && all(',')) return '.';
    return table.format === ';' && all('.') ? ',' : undefined;
  }

  function decimalMark(column: Column, counts: boolean): DecimalMark {
    const proven = provenMarks(column.cells);
    if (proven.size > 1) {
      const [first, second] = proven.values();
      const other = `${shown(column.cells[first])} on row ${table.rows[first]}`;
      const message = `${describeCell(table, column, second)} has another decimal mark than ${other}.`;
      throw refusal('mixed-decimals', message, 'Use one decimal mark in the whole column.');
    }
    const open = column.cells.filter(isOpen);
    if (open.length === 0) return proven.has(',') ? ',' : '.';
    const mark = settle(open, new Set(proven.keys()), counts);
    const describe = (cell: string): string => describeCell(table, column, column.cells.indexOf(cell));
    if (!mark) {
      const [point, comma] = [valueWith('.', open[0]), valueWith(',', open[0])];
      const hint = `Pass --decimal . to read it as ${point}, or --decimal , to read it as ${comma}.`;
      throw refusal('ambiguous-number', `${describe(open[0])} could be ${point} or ${comma}.`, hint);
    }
    const grouped = open.find((cell) => !cell.includes(mark));
    if (grouped)
      note(`${describe(grouped)} was read as ${valueWith(mark, grouped)}. If that is wrong, pass --decimal.`);
    return mark;
  }

  return (column, counts) => {
    const mark = decimal ?? decimalMark(column, counts);
    return column.cells.map((cell, index) => {
      const value = typeof cell === 'string' ? valueWith(mark, cell) : cell;
      if (typeof value === 'number' && (!Number.isNaN(value) || isMissing(cell))) return value;
      const wanted = /^[+-]?(?:inf|infinity|∞)$/i.test(String(cell)) ? 'a finite number' : 'a number';
      throw refusal('bad-value', `${describeCell(table, column, index)} is not ${wanted}.`, textHint(cell, decimal));
    });
  };
}
