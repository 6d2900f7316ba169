import { once } from 'node:events';

/** Control characters from users' files are shown, not obeyed. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, '\uFFFD');

export function print(text: string): void {
  process.stdout.write(printable(text));
}

/** Writes a table as fast as it is read, and stops if the reader has gone. Only a terminal gets it altered. */
export async function printTable(parts: Iterable<string>): Promise<void> {
  const { stdout } = process;
  for (const part of parts) {
    if (stdout.write(stdout.isTTY ? printable(part) : part)) continue;
    try {
      await once(stdout, 'drain');
    } catch {
      // `main` reports it.
      return;
    }
  }
}

function tell(label: 'note' | 'warning', message: string): void {
  process.stderr.write(printable(`${label}: ${message}\n`));
}

export const note = (message: string): void => tell('note', message);

export function warnAll(warnings: readonly string[]): void {
  for (const warning of warnings) tell('warning', warning);
}

export function significant(value: number, digits = 3): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'NA' : String(value);
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e9)) return value.toExponential(digits - 1);
  return size >= 10 ** (digits - 1) ? value.toFixed(0) : value.toPrecision(digits);
}

export function duration(seconds: number): string {
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  if (seconds < 100) return `${seconds.toFixed(0)} s`;
  return seconds < 6000 ? `${(seconds / 60).toFixed(0)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Columns padded to line up. The first `textColumns` go to the left, and the rest to the right. */
export function table(rows: readonly (readonly string[])[], textColumns = 1): string {
  const widths = rows[0]?.map((_, k) => rows.reduce((widest, row) => Math.max(widest, row[k].length), 0));
  const line = (row: readonly string[]): string =>
    row.map((cell, k) => (k < textColumns ? cell.padEnd(widths[k]) : cell.padStart(widths[k]))).join('  ');
  return rows.map((row) => `${line(row).trimEnd()}\n`).join('');
}

/** A path as a shell would take it, for commands that we suggest. */
export const quoted = (path: string): string =>
  /^[\w./@:=+-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
