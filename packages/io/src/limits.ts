import { MotesError } from '@motes/core';

const MEGABYTE = 2 ** 20;

export const MAX_DATA_BYTES = 256 * MEGABYTE;
export const MAX_TEXT_BYTES = 4 * MEGABYTE;
export const MAX_UNPACKED_BYTES = 128 * MEGABYTE;
export const MAX_ROWS = 2_000_000;
export const MAX_LINE_LENGTH = 1_000_000;
export const MAX_SHEET_CELLS = 20_000_000;
/** How far down a file the header may be. */
export const HEADER_ROWS = 1000;

export const megabytes = (bytes: number): string => `${bytes / MEGABYTE} MB`;

export function tooLarge(file: string, problem: string, hint?: string): MotesError {
  return new MotesError('file-too-large', `${file} is too large: ${problem}.`, {
    hint: hint ?? 'Check that this is the right file, and keep only the rows and columns that the model uses.',
  });
}

export function checkRowCount(file: string, rows: number): void {
  if (rows > MAX_ROWS) throw tooLarge(file, `the limit is ${MAX_ROWS} rows`);
}
