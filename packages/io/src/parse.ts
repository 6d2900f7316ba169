import { type Data, type DataSchema, isMotesError, type Series, toSeries } from '@motes/core';
import { readDelimited } from './delimited.js';
import { type DecodedText, decodeText, signature, unifyLineEnds } from './encoding.js';
import { type Wanted, wantedColumns } from './headers.js';
import { readJson } from './json.js';
import { MAX_DATA_BYTES, megabytes, tooLarge } from './limits.js';
import { numberReader } from './numbers.js';
import type { TableOptions } from './options.js';
import { type Note, refusal, type Table } from './table.js';
import { readDateTimes, readNumberTimes } from './times.js';
import { readUnitNames } from './unit-names.js';

const JSON_START = /^\s*(?:```\w*\s+)?(?:\{\s*["'}]|\[\s*[[{\]])/;

function checkChoice(flag: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw refusal('bad-option', `${flag} cannot be "${value}".`, `Give "${choices.join('" or "')}".`);
}

/** The content decides the format: pipes have no extension, and exports often have the wrong one. */
async function readTable(
  content: Uint8Array | string,
  file: string,
  wanted: readonly Wanted[],
  { encoding, delimiter, sheet }: TableOptions,
  note: Note,
): Promise<Table> {
  if (typeof content !== 'string' && signature(content).startsWith('PK\x03\x04')) {
    const { readWorkbook } = await import('./workbook.js');
    return readWorkbook(content, file, wanted, sheet, note);
  }
  const expected = wanted.filter(({ required }) => required).map(({ header }) => header);
  const { text, assumed }: DecodedText =
    typeof content === 'string'
      ? { text: unifyLineEnds(content) }
      : decodeText(content, file, { encoding, expected, saveAs: 'CSV in UTF-8 or as .xlsx' });
  if (sheet !== undefined) note(`${file} is not a workbook, so --sheet has no effect.`);
  if (/^\s*<(?:!doctype|html|\?xml|table)/i.test(text)) {
    throw refusal('not-a-table', `${file} is a web page or XML.`, 'Download the raw data, or save the table as CSV.');
  }
  try {
    const isJson = JSON_START.test(text) || (/\.(?:jsonl?|ndjson)$/i.test(file) && /^\s*[[{/]/.test(text));
    const table = isJson ? readJson(text, file, wanted) : await readDelimited(text, file, wanted, delimiter, note);
    return { ...table, assumedEncoding: assumed };
  } catch (error) {
    if (!assumed || !isMotesError(error) || !['missing-column', 'bad-json'].includes(error.code)) throw error;
    const doubt = `The file is not valid UTF-8 and was read as ${assumed}; if that is wrong, pass --encoding.`;
    throw refusal(error.code, error.message, `${error.hint} ${doubt}`);
  }
}

/** Checks the size and the options, and finds the wanted columns. */
export async function openTable(
  content: Uint8Array | string,
  name: string,
  wanted: readonly Wanted[],
  options: TableOptions,
): Promise<{ table: Table; note: Note }> {
  if (content.length > MAX_DATA_BYTES)
    throw tooLarge(name, `the limit for a data file is ${megabytes(MAX_DATA_BYTES)}`);
  checkChoice('--decimal', options.decimal, ['.', ',']);
  checkChoice('--date-order', options.dateOrder, ['dmy', 'mdy', 'ymd']);
  const note: Note = (message) => options.onNote?.(message.replace(/\p{Cc}/gu, '\uFFFD'));
  return { table: await readTable(content, name, wanted, options, note), note };
}

/** Reads what a model needs from a text table, JSON or an .xlsx workbook. `name` is the file's name in messages. */
export async function parseSeries(
  content: Uint8Array | string,
  name: string,
  schema: DataSchema,
  options: TableOptions = {},
): Promise<Series> {
  const { table, note } = await openTable(content, name, wantedColumns(schema, options), options);

  // Names such as 1.10 say nothing about how the file writes numbers.
  const numeric = { ...table, columns: new Map([...table.columns].filter(([column]) => column !== schema.unit)) };
  const readNumbers = numberReader(numeric, options.decimal, note);
  const readTimes = (): (string | number | null)[] => {
    if (schema.time.absent) return table.rows.map((_, row) => row + 1);
    return schema.time.calendar
      ? readDateTimes(table, schema.time, options.dateOrder, note)
      : readNumberTimes(table, schema.time, readNumbers, note);
  };
  const times = readTimes();
  const units = schema.unit === undefined ? [] : [[schema.unit, readUnitNames(table, schema.unit, note)]];
  const values = schema.columns.map(({ name, values }) => {
    const column = table.columns.get(name);
    return [name, column ? readNumbers(column, values === 'count') : table.rows.map(() => null)];
  });
  const data: Data = Object.fromEntries([[schema.time.column, times], ...units, ...values]);
  const headers = new Map(Array.from(table.columns, ([name, { header }]) => [name, header]));
  return toSeries(schema, data, { file: table.file, rows: table.rows, headers });
}
