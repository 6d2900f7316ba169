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

function readColumn(column: DataColumn, data: Data, length: number, origin?: DataOrigin): number[] {
  const cells = cellsOf(data, column.name);
  if (cells.length !== length) {
    throw new MotesError('ragged-data', `Column "${column.name}" has ${cells.length} values for ${length} times.`, {
      hint: 'Give one value per time, with null where it is missing.',
    });
  }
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

/** Checks data against what a model needs, and sorts the rows by time. */
export function toSeries(schema: DataSchema, data: Data, origin?: DataOrigin): Series {
  const times = readTimes(schema.time, data, origin);
  if (times.length === 0) {
    throw new MotesError('no-rows', `${origin?.file ?? 'The data'}: there are no rows of data.`, {
      hint: 'Put one row for each time under the header.',
    });
  }
  const columns = schema.columns.map((column) => readColumn(column, data, times.length, origin));
  const order = times.map((_, row) => row).sort((a, b) => times[a] - times[b]);
  for (let k = 1; k < order.length; k++) {
    if (times[order[k]] !== times[order[k - 1]]) continue;
    const place = cellPlace(order[k], schema.time.column, origin);
    const time = formatTime(schema.time, times[order[k]]);
    throw new MotesError('repeated-time', `${place}: time ${time} is also on row ${rowNumber(order[k - 1], origin)}.`, {
      hint: 'Keep one row for each time: merge the two, or put replicates in columns of their own.',
    });
  }
  const sorted = (values: number[]): Float64Array => Float64Array.from(order, (row) => values[row]);
  return { times: sorted(times), columns: columns.map(sorted) };
}
