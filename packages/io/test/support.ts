import { type DataSchema, isMotesError } from '@motes/core';
import { parseSeries, type TableOptions } from '@motes/io';
import { expect } from 'vitest';

const columns = [
  { name: 'in_bed', role: 'observed', values: 'count' },
  { name: 'temp', role: 'covariate', values: 'real' },
] as const;

export const byDay: DataSchema = { time: { column: 'day', start: 0 }, columns };
export const byDate: DataSchema = {
  time: { column: 'date', start: 0, calendar: { origin: '1978-01-21', days: 1 } },
  columns,
};
export const reals = (...names: string[]): DataSchema => ({
  time: byDay.time,
  columns: names.map((name) => ({ name, role: 'observed', values: 'real' })),
});

/** The times and columns of every sample that is merely saved another way. */
export const CLEAN = [
  [1, 2, 24],
  [Number.NaN, 1250, 28],
  [1.5, -2.25, 1234.5],
];

export async function read(content: string | Uint8Array, schema = byDay, options: TableOptions = {}) {
  const { times, columns } = await parseSeries(content, 'f', schema, options);
  return [times, ...columns].map((column) => [...column]);
}

export async function notes(content: string | Uint8Array, schema = byDay) {
  const messages: string[] = [];
  await read(content, schema, { onNote: (message) => messages.push(message) });
  return messages;
}

/** A refusal as `code: message hint`. */
export async function failure(reading: Promise<unknown>) {
  const error = await reading.then(
    (value) => expect.unreachable(`read as ${JSON.stringify(value)}`),
    (reason) => reason,
  );
  if (!isMotesError(error)) throw error;
  return `${error.code}: ${error.message} ${error.hint}`;
}
