import type { MotesError, TimeAxis } from '@motes/core';
import { instantOf, splitDate, type WrittenDate } from './dates.js';
import { isNumber, type NumberReader } from './numbers.js';
import type { DateOrder } from './options.js';
import { type Cell, type Column, describeCell, isMissing, type Note, refusal, shown, type Table } from './table.js';

const DAY = 86_400_000;
const ORDERS: readonly DateOrder[] = ['dmy', 'mdy', 'ymd'];
/** A two-digit year may lie this far before the model's origin. */
const YEARS_BEFORE_ORIGIN = 20;

/** Whether a cell is meant as a time, be it a valid one or not. */
export function looksLikeTime(cell: Cell = ''): boolean {
  return typeof cell !== 'string' || /^[+-]?[.,]?\d/.test(cell) || splitDate(cell) !== undefined;
}

/** pandas writes dates to JSON as milliseconds since 1970. */
function holdsEpochDays({ format }: Table, { cells }: Column): boolean {
  return (
    format === 'json' && cells.every((cell) => typeof cell === 'number' && cell % DAY === 0) && cells.some(Boolean)
  );
}

function holdsEpochTimes({ format }: Table, { cells }: Column): boolean {
  return format === 'json' && cells.every((cell) => typeof cell === 'number' && Math.abs(cell) >= 1e11);
}

/** The time column of a model that counts time in plain numbers. */
export function readNumberTimes(table: Table, axis: TimeAxis, readNumbers: NumberReader, note: Note): number[] {
  const column = table.columns.get(axis.column) as Column;
  const cure = `declare dates in the model with "time ${axis.column} from YYYY-MM-DD"`;
  const isDate = (cell: Cell): boolean => !isNumber(cell) && (cell instanceof Date || !!splitDate(String(cell)));
  const index = holdsEpochDays(table, column) ? 0 : column.cells.findIndex(isDate);
  if (index >= 0) {
    const message = `${describeCell(table, column, index)} is a date, but the model counts time in numbers.`;
    throw refusal('dates-for-numbers', message, `Write the times as numbers, or ${cure}.`);
  }
  const isPackedDate = (cell: Cell): boolean => /^(?:19|20)\d\d[01]\d[0-3]\d$/.test(String(cell));
  if (column.cells.length > 0 && (column.cells.every(isPackedDate) || holdsEpochTimes(table, column))) {
    note(`${describeCell(table, column, 0)} was read as a number. If it is a date, ${cure}.`);
  }
  const text = column.cells.findIndex((cell) => !isNumber(cell) && !isMissing(cell));
  if (text < 0) return readNumbers(column, false);
  const hint = 'Give every row a time, written as a plain number, or remove the row.';
  throw refusal('bad-time', `${describeCell(table, column, text)} is not a time.`, hint);
}

function notADate(table: Table, column: Column, index: number, axis: TimeAxis): MotesError {
  const [cell, described] = [column.cells[index], describeCell(table, column, index)];
  if (!isNumber(cell)) {
    return refusal('bad-time', `${described} is not a date.`, 'Write it as YYYY-MM-DD, or remove the row.');
  }
  const hint = /^[1-6]\d{4}(?:[.,]\d+)?$/.test(String(cell))
    ? "It looks like a spreadsheet's day number. Format the column as dates there, and save again."
    : `Write dates as YYYY-MM-DD, or count time in numbers with "time ${axis.column} from 0" in the model.`;
  return refusal('numbers-for-dates', `${described} is a number, but the model counts time in dates.`, hint);
}

/** The one order of day, month and year that fits every date of a column. */
function settleOrder(
  table: Table,
  column: Column,
  dates: readonly (WrittenDate | undefined)[],
  firstYear: number,
): DateOrder {
  let orders = ORDERS;
  let witness = -1;
  dates.forEach((date, index) => {
    if (!date || date.order) return;
    const fits = (order: DateOrder): boolean => !Number.isNaN(instantOf(date, order, firstYear));
    const left = orders.filter(fits);
    if (left.length === 0 && ORDERS.some(fits)) {
      const other = `${shown(column.cells[witness])} on row ${table.rows[witness]}`;
      const message = `${describeCell(table, column, index)} has its day and month in another order than ${other}.`;
      throw refusal('mixed-dates', message, 'Write all the dates one way, best as YYYY-MM-DD.');
    }
    if (left.length > 0 && left.length < orders.length) [orders, witness] = [left, index];
  });
  dates.forEach((date, index) => {
    if (!date || date.order || orders.length === 1) return;
    const instants = orders.map((order) => instantOf(date, order, firstYear));
    if (new Set(instants).size === 1) return;
    const days = instants.map((instant) => shown(new Date(instant)));
    const flags = orders.map((order, k) => `--date-order ${order} for ${days[k]}`);
    const message = `${describeCell(table, column, index)} could be ${[...new Set(days)].join(' or ')}.`;
    throw refusal('ambiguous-date', message, `Pass ${flags.join(', or ')}.`);
  });
  return orders[0];
}

/** A spreadsheet set to another country makes 03/04 into the wrong date, and leaves 13/04 as text. */
function checkHalfConverted(table: Table, column: Column, dates: readonly (WrittenDate | undefined)[]): void {
  const converted = column.cells.filter((cell) => cell instanceof Date);
  const index = dates.findIndex((date) => date && !date.order);
  if (index < 0 || converted.length === 0 || converted.some((date) => date.getUTCDate() > 12)) return;
  const message = `${describeCell(table, column, index)} is text among date cells, whose day and month may be swapped.`;
  throw refusal(
    'mixed-dates',
    message,
    'Check the dates in the spreadsheet, and make them all date cells or all text.',
  );
}

/** The time column of a model with a calendar: ISO dates, or model time for a cell written `ORIGIN + TIME`. */
export function readDateTimes(
  table: Table,
  axis: TimeAxis,
  dateOrder: DateOrder | undefined,
  note: Note,
): (string | number | null)[] {
  const column = table.columns.get(axis.column) as Column;
  const origin = axis.calendar?.origin ?? '';
  const firstYear = Number.parseInt(origin, 10) - YEARS_BEFORE_ORIGIN;
  const epoch = holdsEpochDays(table, column) || holdsEpochTimes(table, column);
  const dates = column.cells.map((cell) => (epoch || cell instanceof Date ? undefined : splitDate(String(cell))));
  checkHalfConverted(table, column, dates);
  const order = dateOrder ?? settleOrder(table, column, dates, firstYear);
  const zoned = dates.findIndex((date) => date?.offset);
  if (zoned >= 0) note(`${describeCell(table, column, zoned)} has a time zone. Such times were converted to UTC.`);

  return column.cells.map((cell, index) => {
    if (isMissing(cell)) return null;
    if (typeof cell === 'string' && cell.startsWith(`${origin} + `)) {
      const time = Number(cell.slice(`${origin} + `.length));
      if (Number.isFinite(time)) return time;
    }
    const date = dates[index];
    if (!date && !epoch && !(cell instanceof Date)) throw notADate(table, column, index, axis);
    const iso: string | null = new Date(date ? instantOf(date, order, firstYear) : cell).toJSON();
    if (iso) return iso;
    const flag = dateOrder && !date?.order ? ` under --date-order ${dateOrder}` : '';
    const message = `${describeCell(table, column, index)} is not a day of the calendar${flag}.`;
    throw refusal('bad-time', message, `Correct the date${flag && ' or the flag'}.`);
  });
}
