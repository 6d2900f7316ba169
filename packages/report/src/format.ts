const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

export const exponentOf = (value: number): number => Number(value.toExponential().split('e')[1]);

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

export function powerOfTen(exponent: number): string {
  const digits = String(exponent).replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)]);
  return `10${digits.replace('-', '⁻')}`;
}

export const grouped = (digits: string | number): string =>
  String(digits).replace(/\d+/, (whole) => (whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, ',') : whole));

const isOrdinary = (value: number): boolean => Math.abs(value) >= 1e-4 && Math.abs(value) < 1e7;

/** A number rounded to the digit that is worth 10^place. */
export function toPlace(value: number, place: number, plain: boolean = isOrdinary(value)): string {
  if (Number.isNaN(value)) return '–';
  if (value < 0) return `−${toPlace(-value, place, plain)}`;
  if (value === Infinity) return '∞';
  if (value === 0) return plain ? value.toFixed(clamp(-place, 0, 20)) : '0';
  const rounded = value.toExponential(clamp(exponentOf(value) - place, 0, 15));
  if (plain) return grouped(Number(rounded).toFixed(clamp(-place, 0, 20)));
  const [mantissa, exponent] = rounded.split('e');
  return `${mantissa}×${powerOfTen(Number(exponent))}`;
}

export function significant(value: number, digits: number): string {
  return toPlace(value, Number.isFinite(value) ? exponentOf(Number(value.toPrecision(digits))) - digits + 1 : 0);
}

export const withoutZeros = (text: string): string => text.replace(/\.0+(?!\d)|(?<=\.\d*[1-9])0+(?!\d)/, '');

/** An estimate with three significant digits: two if it is within its spread of zero, more if the spread needs them. */
export function estimate(value: number, spread: number): string {
  if (!Number.isFinite(value) || !(spread > 0 && spread < Infinity)) {
    return withoutZeros(significant(value, 6));
  }
  const place = Math.min(exponentOf(spread) - 1, exponentOf(value) - (Math.abs(value) < spread ? 1 : 2));
  return toPlace(value, place, isOrdinary(value) || (place <= 0 && Math.abs(value) > 1 && Math.abs(value) < 1e15));
}

export function percent(share: number): string {
  if (share > 0 && share < 0.01) return 'under 1%';
  return share > 0.99 && share < 1 ? 'over 99%' : `${Math.round(100 * share)}%`;
}

/** Shortens a name for an axis, keeping the end, where indices are. */
export function shorten(name: string, most: number): string {
  const letters = [...name.replace(/\s+/g, ' ')];
  return (letters.length <= most ? letters : [...letters.slice(0, most - 8), '…', ...letters.slice(-7)]).join('');
}
