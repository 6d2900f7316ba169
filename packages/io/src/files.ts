import { readFile } from 'node:fs/promises';
import type { DataSchema, Series } from '@motes/core';
import type { TableOptions } from './options.js';
import { parseSeries } from './parse.js';

export async function readSeries(file: string, schema: DataSchema, options?: TableOptions): Promise<Series> {
  return parseSeries(await readFile(file), file, schema, options);
}

export async function readText(file: string, _what: string): Promise<string> {
  return new TextDecoder().decode(await readFile(file));
}
