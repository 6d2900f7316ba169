import type { DateOrder } from './options.js';

/** A date as text gives it, before the order of its three fields is known. */
export interface WrittenDate {
  /** Digits; a month's name has become its number. */
  readonly fields: readonly string[];
  /** Present when the text shows the order. */
  readonly order?: DateOrder;
  /** Milliseconds since midnight. */
  readonly clock: number;
  /** Milliseconds ahead of UTC. */
  readonly offset: number;
}

const MINUTE = 60_000;
const LONGEST_DATE = 64;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/;
const CLOCK =
  /(?:t|,? +(?:at )?)(\d\d?)(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?|(?= ?[ap]))(?: ?([ap])\.?m\.?)? ?(?:z|utc|gmt)?(?:([+-])([01]\d):?([0-5]\d)?)?$/;
const NUMERIC = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?$/;
const YEAR_FIRST = /^(\d{4})(?:(\d\d)(\d\d)|[年년] ?(\d\d?)[月월] ?(\d\d?)[日일])$/;
const NAME_IN_MIDDLE = /^(\d{1,4})(?:st|nd|rd|th)?(?: of)?[-/. ]*([a-z]{3,9})[-/., ]*(\d{1,4})$/;
const NAME_FIRST = /^([a-z]{3,9})[-/. ]*(\d\d?)(?:st|nd|rd|th)?[-/., ]+(\d{2,4})$/;

const monthNumber = (name: string): number => MONTHS.findIndex((month) => month.startsWith(name)) + 1;

function splitDay(text: string): Pick<WrittenDate, 'fields' | 'order'> | undefined {
  let match = NUMERIC.exec(text);
  if (match) return { fields: [match[1], match[3], match[4]], order: match[1].length === 4 ? 'ymd' : undefined };
  match = YEAR_FIRST.exec(text);
  if (match) return { fields: match.slice(1).filter(Boolean), order: 'ymd' };
  match = NAME_IN_MIDDLE.exec(text);
  if (match && monthNumber(match[2]) > 0) {
    return { fields: [match[1], String(monthNumber(match[2])), match[3]], order: match[1].length > 2 ? 'ymd' : 'dmy' };
  }
  match = NAME_FIRST.exec(text);
  if (!match || monthNumber(match[1]) === 0) return undefined;
  return { fields: [String(monthNumber(match[1])), match[2], match[3]], order: 'mdy' };
}

/** The parts of text that has the shape of a date, with or without a clock time. */
export function splitDate(cell: string): WrittenDate | undefined {
  if (cell.length > LONGEST_DATE) return undefined;
  const text = cell.toLowerCase().replace(WEEKDAY, '');
  const match = CLOCK.exec(text);
  const day = splitDay(text.slice(0, match?.index));
  if (!day) return undefined;
  const [, hours = '0', minutes = '0', seconds = '0', half, sign, zoneHours = '0', zoneMinutes = '0'] = match ?? [];
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
  const clock = (hour * 60 + Number(minutes)) * MINUTE + Math.round(Number(seconds.replace(',', '.')) * 1000);
  if (clock > 24 * 60 * MINUTE || (half && Number(hours) > 12)) return undefined;
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes)) * MINUTE;
  return { fields: day.fields, order: day.order, clock, offset };
}

/** Milliseconds since 1970, or NaN if there is no such day. A two-digit year falls in the century from `firstYear`. */
export function instantOf(date: WrittenDate, columnOrder: DateOrder, firstYear: number): number {
  const order = date.order ?? columnOrder;
  const [year, month, day] = ['y', 'm', 'd'].map((part) => date.fields[order.indexOf(part)]);
  if (year.length % 2 === 1 || month.length > 2 || day.length > 2) return Number.NaN;
  const fullYear = year.length === 4 ? Number(year) : firstYear + ((((Number(year) - firstYear) % 100) + 100) % 100);
  const midnight = new Date(0);
  midnight.setUTCFullYear(fullYear, Number(month) - 1, Number(day));
  return midnight.getUTCMonth() === Number(month) - 1 ? midnight.getTime() + date.clock - date.offset : Number.NaN;
}
