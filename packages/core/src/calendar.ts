import type { TimeAxis } from './data.js';

const DAY = 86_400_000;
const ISO_DATE = /^(\d{4}-\d{2}-\d{2})(?:[T ](\d{2}:\d{2}(?::\d{2}(?:\.\d+)?)?)Z?)?$/;

/** Days since 1970 for `YYYY-MM-DD`, with an optional clock time. NaN if there is no such date. */
export function dayNumber(date: string): number {
  const [, day, clock = '00:00'] = ISO_DATE.exec(date) ?? [];
  const midnight = new Date(`${day}T00:00Z`);
  // Date would read 30 February as a day in March.
  if (Number.isNaN(midnight.getTime()) || !midnight.toISOString().startsWith(day)) return Number.NaN;
  return Date.parse(`${day}T${clock}Z`) / DAY;
}

/** A model time as the user writes it: a date on a calendar axis, otherwise the number. */
export function formatTime({ calendar }: TimeAxis, time: number): string {
  if (!calendar) return String(Number(time.toPrecision(15)));
  const date = new Date(Math.round(((dayNumber(calendar.origin) + time * calendar.days) * DAY) / 1000) * 1000);
  return Number.isNaN(date.getTime()) ? String(time) : date.toISOString().replace(/(T00:00:00)?\.000Z$/, '');
}

/** The model time of a cell of the time column, or NaN if it is not one. */
export function parseTime({ calendar }: TimeAxis, cell: number | string | null): number {
  if (typeof cell === 'number') return cell;
  if (cell === null || !calendar) return Number.NaN;
  // Whole milliseconds keep 05:00 at exactly 5 hours.
  return Math.round((dayNumber(cell) - dayNumber(calendar.origin)) * DAY) / Math.round(calendar.days * DAY);
}
