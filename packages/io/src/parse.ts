import { type DataSchema, type Series, toSeries } from '@motes/core';
import { parse } from 'csv-parse/sync';
import type { TableOptions } from './options.js';

/** Reads clean, comma-separated UTF-8. */
export async function parseSeries(
  content: Uint8Array | string,
  name: string,
  schema: DataSchema,
  options: TableOptions = {},
): Promise<Series> {
  const [header, ...rows] = parse(typeof content === 'string' ? content : new TextDecoder().decode(content), {
    skip_empty_lines: true,
  });
  const value = (cell: string): number | string | null =>
    cell === '' || cell === 'NA' ? null : Number.isNaN(Number(cell)) ? cell : Number(cell);
  const data = Object.fromEntries(header.map((title, k) => [title, rows.map((row) => value(row[k]))]));
  for (const [column, title] of Object.entries(options.columns ?? {})) data[column] = data[title];
  for (const column of options.optional ?? []) data[column] ??= rows.map(() => null);
  return toSeries(schema, data, { file: name, rows: rows.map((_, row) => row + 2) });
}
