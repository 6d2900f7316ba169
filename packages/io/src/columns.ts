import { type Data, type DataOrigin, type DataSchema, isMotesError, type TableShape } from '@motes/core';
import { wantedColumns } from './headers.js';
import { numberReader } from './numbers.js';
import type { TableOptions } from './options.js';
import { isOther, otherColumns, ROW_NAMES } from './other-columns.js';
import { openTable } from './parse.js';
import { type Column, describeCell, refusal, unguarded } from './table.js';
import { readUnitNames } from './unit-names.js';

export interface Columns {
  /** An optional column that the file lacks has no entry. */
  readonly data: Data;
  readonly origin: DataOrigin;
}

/** Reads a table that is not a series in time, in the order of its rows. A label may not be blank. */
export async function parseColumns(
  content: Uint8Array | string,
  name: string,
  { labels = [], numbers = [], optional = [], others }: TableShape,
  options: TableOptions = {},
): Promise<Columns> {
  const schema: DataSchema = {
    time: { column: '', start: 0, absent: true },
    columns: [...labels, ...numbers].map((column) => ({ name: column, role: 'covariate', values: 'real' })),
  };
  const wanted = wantedColumns(schema, { ...options, optional }).map((each) =>
    labels.includes(each.name) ? { ...each, role: 'unit' as const } : each,
  );
  const { table, note } = await openTable(content, name, others ? [...wanted, otherColumns(others)] : wanted, options);
  const isLabel = (key: string): boolean => key === ROW_NAMES || labels.includes(key);
  const numeric = { ...table, columns: new Map([...table.columns].filter(([column]) => !isLabel(column))) };
  const readNumbers = numberReader(numeric, options.decimal, note);
  const readOther = (column: Column): number[] => {
    try {
      return readNumbers(column, false);
    } catch (error) {
      if (!isMotesError(error)) throw error;
      const cure = `If the column is not data, remove it, or give it a role, as in --column "${labels[0] ?? numbers[0]}=${column.header}".`;
      throw refusal(error.code, error.message, `${error.hint} ${cure}`);
    }
  };
  const entries = [...table.columns].map(([key, column]) => {
    if (!isLabel(key)) return [key, isOther(key) ? readOther(column) : readNumbers(column, false)];
    const names = readUnitNames(table, key, note);
    const blank = names.indexOf(null);
    if (blank >= 0)
      throw refusal(
        'bad-value',
        `${describeCell(table, column, blank)} is not a name.`,
        'Fill it in, or remove the row.',
      );
    return [key, names];
  });
  const headers = new Map(
    Array.from(table.columns, ([key, { header }]) => [key, isOther(key) ? unguarded(header) : header]),
  );
  return { data: Object.fromEntries(entries), origin: { file: table.file, rows: table.rows, headers } };
}
