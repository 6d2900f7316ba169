import { emptyFile } from './grid.js';
import { candidates, looseKey, type Wanted } from './headers.js';
import { checkRowCount } from './limits.js';
import { chooseColumns } from './other-columns.js';
import { type Column, refusal, type Table, tidy, toCell } from './table.js';

type JsonObject = Record<string, unknown>;

/** A table in any of JSON's shapes. */
interface Frame {
  readonly keys: readonly string[];
  readonly column: (position: number) => readonly unknown[];
}

const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const STRING = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?/.source;
/** Python writes NaN and Infinity; people leave comments and a comma after the last item. */
const LIBERTIES = new RegExp(`${STRING}|NaN|-?Infinity|//.*|,(?=\\s*[\\]}])`, 'g');
const KEYS_AND_BRACES = new RegExp(`(${STRING})(\\s*:)?|[{}]`, 'g');
const WRAPPER_DEPTH = 3;

const lineAt = (text: string, offset: number): number => text.slice(0, offset).split('\n').length;

function standardise(text: string): string {
  return text.replace(LIBERTIES, (token) => (token[0] === '"' ? token : /^[/,]/.test(token) ? '' : `"${token}"`));
}

function parseJson(text: string, file: string, line?: number): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const offset = /position (\d+)/.exec(message)?.[1];
    const row = line ?? (offset && lineAt(text, Number(offset)));
    const reason = message.replace(/ in JSON at position.*|, \.*".*/s, '');
    const hint = 'Correct the syntax, or export the file again.';
    throw refusal('bad-json', `${file}${row ? `, line ${row}` : ''}: this is not valid JSON (${reason}).`, hint);
  }
}

/** JSON.parse would keep the last of two values without a word. */
function checkRepeatedKeys(text: string, file: string, wanted: readonly Wanted[]): void {
  const used = new Set(wanted.map(({ key }) => key));
  const open: Set<string>[] = [];
  for (const { 0: token, 1: key, 2: colon, index } of text.matchAll(KEYS_AND_BRACES)) {
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (colon && open.at(-1)?.has(key) && (/^"\d+"$/.test(key) || used.has(looseKey(key.slice(1, -1))))) {
      const message = `${file}, line ${lineAt(text, index)}: the key ${key} comes twice in one object.`;
      throw refusal('ambiguous-column', message, 'Remove or rename one of the two.');
    } else if (colon) open.at(-1)?.add(key);
  }
}

/** jsonlite leaves a missing value's key out of its record. */
function fromRecords(records: readonly JsonObject[]): Frame {
  const seen = new Set<string>();
  for (const record of records) for (const key of Object.keys(record)) seen.add(key);
  const keys = [...seen];
  return { keys, column: (k) => records.map((record) => (Object.hasOwn(record, keys[k]) ? record[keys[k]] : null)) };
}

function fromRows(file: string, header: readonly unknown[], rows: readonly unknown[]): Frame {
  const ragged = rows.findIndex((row) => !Array.isArray(row) || row.length !== header.length);
  if (ragged >= 0) {
    const message = `${file}, row ${ragged + 1}: the row is not a list of ${header.length} values.`;
    throw refusal('ragged-row', message, 'Give the row a value for every column, with null where it is unknown.');
  }
  return { keys: header.map((key) => String(toCell(key))), column: (k) => rows.map((row) => (row as unknown[])[k]) };
}

/** Each column is a list, a single value, or (from pandas) an object keyed by the row's label. */
function fromColumns(object: JsonObject, used: readonly number[]): Frame {
  const columns = Object.values(object);
  const labelled = used.map((k) => columns[k]).filter(isObject);
  const labels = [...new Set(labelled.flatMap(Object.keys))];
  const listed = (column: unknown): unknown[] =>
    isObject(column) ? labels.map((label) => column[label]) : [column].flat();
  return { keys: Object.keys(object), column: (k) => listed(columns[k]) };
}

function frameOf(value: unknown, file: string, wanted: readonly Wanted[], depth = 0): Frame | undefined {
  if (Array.isArray(value)) {
    if (Array.isArray(value[0])) return fromRows(file, value[0], value.slice(1));
    if (!isObject(value[0])) return undefined;
    const stray = value.findIndex((item) => !isObject(item));
    if (stray < 0) return fromRecords(value);
    throw refusal('ragged-row', `${file}, row ${stray + 1}: the row is not an object like the first.`, 'Remove it.');
  }
  if (!isObject(value)) return undefined;
  if (Array.isArray(value.columns) && Array.isArray(value.data) && Array.isArray(value.data[0])) {
    return fromRows(file, value.columns, value.data);
  }
  const matches = (keys: readonly string[]): number[][] => candidates(keys.map(tidy), wanted);
  const count = (keys: readonly string[]): number => matches(keys).filter(({ length }) => length > 0).length;
  const own = fromColumns(value, matches(Object.keys(value)).flat());
  const items = Object.values(value);
  if (count(own.keys) === wanted.length || depth === WRAPPER_DEPTH) return own;

  const isRecord = (item: unknown): boolean =>
    isObject(item) && Object.values(item).some((cell) => typeof cell !== 'object');
  const inner =
    items.length > 0 && items.every(isRecord)
      ? [fromRecords(items as JsonObject[])]
      : items.flatMap((item) => frameOf(item, file, wanted, depth + 1) ?? []);
  const most = inner.reduce((best, { keys }) => Math.max(best, count(keys)), 0);
  if (most <= count(own.keys)) return own;
  const [table, second] = inner.filter(({ keys }) => count(keys) === most);
  if (second) throw refusal('several-tables', `${file} holds several tables.`, 'Save the one to use by itself.');
  return table;
}

/** One value, or the records of JSON lines with their line numbers. */
function parseDocument(text: string, file: string): { value: unknown; rows?: number[] } {
  if (!/^\s*\{.*\}[ \t]*\n\s*\{/.test(text)) return { value: parseJson(text, file) };
  const lines = text.split('\n');
  const rows = lines.flatMap((line, k) => (line.trim() === '' ? [] : k + 1));
  return { value: rows.map((row) => parseJson(lines[row - 1], file, row)), rows };
}

/** Finds the table in JSON or JSON lines. */
export function readJson(source: string, file: string, wanted: readonly Wanted[]): Table {
  const text = standardise(source.replace(/^```.*$/gm, ''));
  if (/^\s*(?:\[\s*\]\s*|\{\s*\}\s*)?$/.test(text)) throw emptyFile(file);
  const { value, rows } = parseDocument(text, file);
  checkRepeatedKeys(text, file, wanted);
  const frame = frameOf(value, file, wanted);
  if (!frame) {
    const hint =
      'Write a list of records, [{"day": 1, "cases": 3}], or an object of columns, {"day": [1], "cases": [3]}.';
    throw refusal('bad-json', `${file}: the JSON is not a table.`, hint);
  }
  const headers = frame.keys.map(tidy);
  const { wanted: chosen, positions } = chooseColumns(file, headers, wanted);
  const { length } = frame.column(positions.find((position) => position >= 0) as number);
  checkRowCount(file, length);
  const looseKeys = headers.map(looseKey);
  const columns = new Map<string, Column>();
  positions.forEach((position, k) => {
    if (position < 0) return;
    const [header, cells] = [headers[position], frame.column(position).map(toCell)];
    if (cells.length !== length) {
      const message = `${file}, column "${header}": there are ${cells.length} values for ${length} times.`;
      throw refusal('ragged-data', message, 'Give one value for each time, with null where it is missing.');
    }
    // A key that some records spell differently would leave holes that pass for missing values.
    const twin = looseKeys.findIndex((key, other) => key === looseKeys[position] && !positions.includes(other));
    const hole = twin < 0 ? -1 : frame.column(twin).findIndex((cell, row) => cell !== null && cells[row] === '');
    if (hole >= 0) {
      const message = `${file}, row ${rows?.[hole] ?? hole + 1}: there is "${headers[twin]}" but no "${header}".`;
      throw refusal('ambiguous-column', message, 'Spell the key one way in every record, or rename the other.');
    }
    columns.set(chosen[k].name, { header, cells });
  });
  return { file, format: 'json', rows: rows ?? Array.from({ length }, (_, k) => k + 1), columns };
}
