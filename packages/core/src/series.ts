import { formatTime, parseTime } from './calendar.js';
import type { Data, DataColumn, DataSchema, Series, TimeAxis } from './data.js';
import { MotesError, suggest } from './errors.js';

/** Where data came from, so that an error can point at the user's own file. */
export interface DataOrigin {
  readonly file: string;
  /** The row number that the user sees for each row of the data. */
  readonly rows: readonly number[];
  /** The header in the file for each column name, where the two differ. */
  readonly headers?: ReadonlyMap<string, string>;
}

const VALUE_RULES: Record<DataColumn['values'], { holds: (value: number) => boolean; wanted: string }> = {
  real: { holds: Number.isFinite, wanted: 'a finite number' },
  count: { holds: (value) => Number.isInteger(value) && value >= 0, wanted: 'a count: a whole number, 0 or more' },
  positive: { holds: (value) => value > 0 && value < Infinity, wanted: 'a number above 0' },
  'non-negative': { holds: (value) => value >= 0 && value < Infinity, wanted: 'a number, 0 or more' },
};

function rowNumber(row: number, origin?: DataOrigin): number {
  return origin?.rows[row] ?? row + 1;
}

function cellPlace(row: number, column: string, origin?: DataOrigin): string {
  return `${origin?.file ?? 'The data'}, row ${rowNumber(row, origin)}, column "${origin?.headers?.get(column) ?? column}"`;
}

function cellsOf(data: Data, name: string): ArrayLike<number | string | null> {
  if (Object.hasOwn(data, name)) return data[name];
  throw new MotesError('missing-column', `The data have no column "${name}".`, {
    hint: suggest(name, Object.keys(data), 'columns'),
  });
}

function readTimes(axis: TimeAxis, data: Data, origin?: DataOrigin): number[] {
  return Array.from(cellsOf(data, axis.column), (cell, row) => {
    const time = parseTime(axis, cell);
    const refuse = (code: string, problem: string, hint: string): never => {
      throw new MotesError(code, `${cellPlace(row, axis.column, origin)}: ${problem}.`, { hint });
    };
    if (!Number.isFinite(time)) {
      const problem = typeof cell === 'string' ? `"${cell}" is not a time` : 'the time is missing';
      const wanted = axis.calendar ? 'a date, written YYYY-MM-DD' : 'a time, written as a number';
      refuse('bad-time', problem, `Give every row ${wanted}, or remove the row.`);
    }
    if (time < axis.start) {
      const problem = `${formatTime(axis, time)} is before the model starts, at ${formatTime(axis, axis.start)}`;
      refuse('time-before-start', problem, 'Move the start in the model\'s "time" statement, or remove the row.');
    }
    if (axis.discrete && Math.abs(time - axis.start - Math.round(time - axis.start)) > 1e-9) {
      const problem = `${formatTime(axis, time)} is not a whole number of steps after the start`;
      refuse('fractional-time', problem, 'A discrete-time model takes one step per time unit. Rescale the times.');
    }
    return time;
  });
}

function cellsOfLength(data: Data, name: string, length: number): ArrayLike<number | string | null> {
  const cells = cellsOf(data, name);
  if (cells.length === length) return cells;
  throw new MotesError('ragged-data', `Column "${name}" has ${cells.length} values for ${length} times.`, {
    hint: 'Give one value per time, with null where it is missing.',
  });
}

function readColumn(column: DataColumn, data: Data, length: number, origin?: DataOrigin): number[] {
  const cells = cellsOfLength(data, column.name, length);
  const { holds, wanted } = VALUE_RULES[column.values];
  return Array.from(cells, (cell, row) => {
    if (cell === null || Number.isNaN(cell)) return Number.NaN;
    if (typeof cell === 'number' && holds(cell)) return cell;
    const shown = typeof cell === 'string' ? `"${cell}"` : cell;
    throw new MotesError('bad-value', `${cellPlace(row, column.name, origin)}: ${shown} is not ${wanted}.`, {
      hint: 'Correct the cell, leave it blank if the value is unknown, or observe the column with a law that allows it.',
    });
  });
}

/** Numbers by value, then text with "B2" before "B10". No locale has a say, so that every machine agrees. */
function sortNames(names: Iterable<string>): string[] {
  const compare = <Key>(a: Key, b: Key): number => Number(a > b) - Number(a < b);
  return Array.from(names, (name) => ({
    name,
    value: Number.isNaN(Number(name)) ? Infinity : Number(name),
    padded: name.replace(/\d+/g, (digits) => digits.padStart(20, '0')),
  }))
    .sort((a, b) => compare(a.value, b.value) || compare(a.padded, b.padded) || compare(a.name, b.name))
    .map(({ name }) => name);
}

/** The rows of each unit, with the units in the order of their names. */
function readUnits(column: string, data: Data, length: number, origin?: DataOrigin): Map<string, number[]> {
  const cells = cellsOfLength(data, column, length);
  const rows = new Map<string, number[]>();
  for (let row = 0; row < length; row++) {
    const name = Number.isNaN(cells[row]) ? '' : String(cells[row] ?? '').trim();
    if (name === '') {
      throw new MotesError('bad-unit', `${cellPlace(row, column, origin)}: the unit is missing.`, {
        hint: 'Name the unit in every row, also where it repeats the row above. NA and the like count as missing.',
      });
    }
    if (/\p{Cc}/u.test(name)) {
      throw new MotesError(
        'bad-unit',
        `${cellPlace(row, column, origin)}: the unit's name holds a control character.`,
        {
          hint: 'Type the name again.',
        },
      );
    }
    if (!rows.get(name)?.push(row)) rows.set(name, [row]);
  }
  return new Map(sortNames(rows.keys()).map((name) => [name, rows.get(name) as number[]]));
}

function sortByTime(schema: DataSchema, rows: number[], times: readonly number[], origin?: DataOrigin): void {
  rows.sort((a, b) => times[a] - times[b]);
  const repeat = rows.findIndex((row, k) => k > 0 && times[row] === times[rows[k - 1]]);
  if (repeat < 0) return;
  const place = cellPlace(rows[repeat], schema.time.column, origin);
  const time = formatTime(schema.time, times[rows[repeat]]);
  const other = `row ${rowNumber(rows[repeat - 1], origin)}${schema.unit === undefined ? '' : ', for the same unit'}`;
  const units = schema.unit === undefined ? ' If the rows belong to several units, add to the model: unit COLUMN' : '';
  throw new MotesError('repeated-time', `${place}: time ${time} is also on ${other}.`, {
    hint: `Keep one row for each time: merge the two, or put replicates in columns of their own.${units}`,
  });
}

/** Gives every row of a unit the one value that its cells hold. */
function fillUnits(name: string, values: number[], units: ReadonlyMap<string, number[]>, origin?: DataOrigin): void {
  // A table may leave out a whole column that it does not need to give.
  if (values.every(Number.isNaN)) return;
  for (const [unit, rows] of units) {
    const given = rows.filter((row) => !Number.isNaN(values[row]));
    if (given.length === 0) {
      throw new MotesError('unit-covariate', `${cellPlace(rows[0], name, origin)}: unit "${unit}" has no value.`, {
        hint: "Give it in at least one of the unit's rows.",
      });
    }
    const value = values[given[0]];
    const other = given.find((row) => values[row] !== value);
    if (other !== undefined) {
      const problem = `unit "${unit}" has ${values[other]} here, but ${value} on row ${rowNumber(given[0], origin)}`;
      throw new MotesError('unit-covariate', `${cellPlace(other, name, origin)}: ${problem}.`, {
        hint: 'Correct one of the two. If the covariate changes within a unit, take "unit" off its statement.',
      });
    }
    for (const row of rows) values[row] = value;
  }
}

/** Checks data against what a model needs, and sorts the rows by unit and time. */
export function toSeries(schema: DataSchema, data: Data, origin?: DataOrigin): Series {
  const { time: axis, unit } = schema;
  const times = axis.absent
    ? Array.from(cellsOf(data, unit ?? schema.columns[0].name), () => 0)
    : readTimes(axis, data, origin);
  if (times.length === 0) {
    throw new MotesError('no-rows', `${origin?.file ?? 'The data'}: there are no rows of data.`, {
      hint: `Put one row for each ${axis.absent ? 'observation' : 'time'} under the header.`,
    });
  }
  const columns = schema.columns.map((column) => readColumn(column, data, times.length, origin));
  const units = unit === undefined ? new Map([['', [...times.keys()]]]) : readUnits(unit, data, times.length, origin);
  for (const [k, { name, perUnit }] of schema.columns.entries())
    if (perUnit) fillUnits(name, columns[k], units, origin);
  const starts = [0];
  for (const rows of units.values()) {
    if (axis.absent) for (const [k, row] of rows.entries()) times[row] = k + 1;
    else sortByTime(schema, rows, times, origin);
    starts.push(starts[starts.length - 1] + rows.length);
  }
  const order = [...units.values()].flat();
  const sorted = (values: number[]): Float64Array => Float64Array.from(order, (row) => values[row]);
  const series = { times: sorted(times), columns: columns.map(sorted) };
  return unit === undefined
    ? series
    : { ...series, units: { names: [...units.keys()], starts: Int32Array.from(starts) } };
}
