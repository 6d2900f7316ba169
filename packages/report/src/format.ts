const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

export const exponentOf = (value: number): number => Number(value.toExponential().split('e')[1]);

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

export function powerOfTen(exponent: number): string {
  const digits = String(exponent).replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)]);
  return `10${digits.replace('-', '⁻')}`;
}

export const grouped = (digits: string | number): string =>
  String(digits).replace(/\d+/, (whole) => (whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, ',') : whole));

export const isOrdinary = (value: number): boolean => Math.abs(value) >= 1e-4 && Math.abs(value) < 1e7;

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

/** An estimate with three significant digits, and more if its spread needs them to show. */
export function estimate(value: number, spread: number): string {
  if (!Number.isFinite(value) || !(spread > 0 && spread < Infinity)) return significant(value, 4);
  const spreadPlace = exponentOf(spread) - 1;
  // Near zero, a second digit would be far finer than the draws can tell.
  const size = exponentOf(value);
  return toPlace(value, Math.min(spreadPlace, size < spreadPlace ? size - 1 : size - 2));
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
