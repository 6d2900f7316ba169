import { type Data, type DataOrigin, MotesError, type Series, type TableShape } from '@motes/core';
import type { Names } from './settings.js';

/** The first of these that a table has names its persons. */
const PERSON_COLUMNS = ['person', 'id', 'student', 'subject', 'respondent', 'examinee', 'participant', 'name'];
const ROW_NAMES = '';
const NUMBERS = ['response', 'count'];
const LABELS = [...PERSON_COLUMNS, 'item'];

export const SHAPE: TableShape = {
  labels: LABELS,
  numbers: NUMBERS,
  optional: [...LABELS, ...NUMBERS],
  others: { unless: 'response' },
};

/** A run keeps a row for each answer, and must be able to read them again. */
const MOST_ANSWERS = 1_999_000;

type Cells = Data[string];

/** A table, and the ways to point at a part of it. */
class Sheet {
  readonly file: string;
  /** The columns that have no role by their name. */
  readonly others: readonly string[];
  readonly length: number;

  constructor(
    readonly data: Data,
    private readonly origin?: DataOrigin,
  ) {
    const keys = Object.keys(data);
    this.file = origin?.file ?? 'The data';
    this.others = keys.filter((key) => ![...LABELS, ...NUMBERS, ROW_NAMES].includes(key));
    this.length = data[keys[0]]?.length ?? 0;
    const ragged = keys.find((key) => data[key].length !== this.length);
    if (ragged !== undefined)
      this.refuse('ragged-data', `column "${ragged}" is not as long as "${keys[0]}"`, 'Write null for no answer.');
  }

  first(keys: readonly string[]): string | undefined {
    return keys.find((key) => Object.hasOwn(this.data, key));
  }

  header(key: string): string {
    return this.origin?.headers?.get(key) ?? key;
  }

  row(index: number): number {
    return this.origin?.rows[index] ?? index + 1;
  }

  refuse(code: string, problem: string, hint: string, index?: number, key?: string): never {
    const cell = index === undefined ? '' : `, row ${this.row(index)}, column "${this.header(key ?? '')}"`;
    throw new MotesError(code, `${this.file}${cell}: ${problem}.`, { hint });
  }

  name(key: string, index: number): string {
    const cell = this.data[key][index];
    const name = Number.isNaN(cell) ? '' : String(cell ?? '');
    if (name !== '' && !/\p{Cc}/u.test(name)) return name;
    return this.refuse('bad-value', 'the name is blank or holds a control character', 'Type it again.', index, key);
  }

  /** 0 or 1, or undefined for no answer. */
  answer(key: string, index: number): number | undefined {
    const cell = this.data[key][index];
    if (cell === 0 || cell === 1) return Math.abs(cell);
    if (cell === null || Number.isNaN(cell)) return undefined;
    const hint =
      'Write 1 for right, 0 for wrong, and a blank or NA for no answer. If the column is not an item, remove it, ' +
      `or give it a role, as in --column "person=${this.header(key)}".`;
    return this.refuse('bad-value', `${JSON.stringify(cell)} is not 0 or 1`, hint, index, key);
  }
}

/** Each person's answers, as item and response. */
interface Responses extends Names {
  readonly byPerson: readonly (readonly (readonly [number, number])[])[];
}

function checkSize(sheet: Sheet, size: number): void {
  if (size > MOST_ANSWERS)
    sheet.refuse(
      'file-too-large',
      `there are more than ${MOST_ANSWERS} answers`,
      'Fit a random sample of the persons.',
    );
}

function countsOf(sheet: Sheet, cells: Cells): number[] {
  const counts = Array.from(cells, (cell, index) =>
    typeof cell === 'number' && Number.isInteger(cell) && cell >= 0
      ? cell
      : sheet.refuse('bad-value', 'it is not a number of persons', 'Write a whole number.', index, 'count'),
  );
  if (counts.includes(0) && counts.every((count) => count <= 1))
    sheet.refuse(
      'ambiguous-column',
      `column "${sheet.header('count')}" could be an item, or the number of persons who gave each row's answers`,
      'If it is an item, rename it. If not, remove the rows that nobody gave.',
    );
  return counts;
}

function readWide(sheet: Sheet): Responses {
  const key = sheet.first([...PERSON_COLUMNS, ROW_NAMES]);
  const counts = sheet.first(['count']) && countsOf(sheet, sheet.data.count);
  const [personNames, byPerson]: [string[], (readonly [number, number])[][]] = [[], []];
  const seen = new Map<string, number>();
  let size = 0;
  for (let index = 0; index < sheet.length; index++) {
    const name = key === undefined ? String(sheet.row(index) - sheet.row(0) + 1) : sheet.name(key, index);
    const earlier = seen.get(name);
    if (earlier !== undefined) {
      const hint = 'Keep one row for each person. A table with a row for each answer needs a column "item".';
      sheet.refuse('repeated-person', `"${name}" is also on row ${sheet.row(earlier)}`, hint, index, key);
    }
    seen.set(name, index);
    const answers = sheet.others.flatMap((column, item) => {
      const answer = sheet.answer(column, index);
      return answer === undefined ? [] : [[item, answer] as const];
    });
    const copies = counts ? counts[index] : 1;
    size += copies * Math.max(1, answers.length);
    checkSize(sheet, size);
    for (let copy = 1; copy <= copies; copy++) {
      personNames.push(copies > 1 ? `${name}/${copy}` : name);
      byPerson.push(answers);
    }
  }
  return { personNames, byPerson, itemNames: sheet.others.map((column) => sheet.header(column)) };
}

function responseColumn(sheet: Sheet): string {
  const { others } = sheet;
  const column = sheet.first(['response']) ?? (others.length === 1 ? others[0] : undefined);
  if (column !== undefined) return column;
  const hint = 'Name it so, or choose it with --column "response=HEADER".';
  return sheet.refuse('missing-column', 'there is a column "item", but no column "response"', hint);
}

function readLong(sheet: Sheet): Responses {
  const key =
    sheet.first(PERSON_COLUMNS) ??
    sheet.refuse('missing-column', 'there is no column "person"', 'Choose it with --column "person=HEADER".');
  if (sheet.first(['count']))
    sheet.refuse('bad-table', 'a table with a row for each answer cannot have counts', 'Remove the column "count".');
  checkSize(sheet, sheet.length);
  const response = responseColumn(sheet);
  const [persons, items] = [key, 'item'].map((column) =>
    Array.from({ length: sheet.length }, (_, index) => sheet.name(column, index)),
  );
  const itemNames = [...new Set(items)];
  if (itemNames.every((name) => /^\d+$/.test(name))) itemNames.sort((a, b) => Number(a) - Number(b));
  const numbers = new Map(itemNames.map((name, item) => [name, item]));
  const rows = new Map(persons.map((name) => [name, new Map<number, number>()]));
  for (const [index, person] of persons.entries()) {
    const [own, item] = [rows.get(person) as Map<number, number>, numbers.get(items[index]) as number];
    const earlier = own.get(item);
    if (earlier !== undefined) {
      const problem = `"${person}" has also answered "${items[index]}" on row ${sheet.row(earlier)}`;
      sheet.refuse(
        'repeated-answer',
        problem,
        'Keep one of the two, or give the repeat an item name of its own.',
        index,
        'item',
      );
    }
    own.set(item, index);
  }
  const byPerson = Array.from(rows.values(), (own) =>
    [...own]
      .sort(([a], [b]) => a - b)
      .flatMap(([item, index]) => {
        const answer = sheet.answer(response, index);
        return answer === undefined ? [] : [[item, answer] as const];
      }),
  );
  return { personNames: [...rows.keys()], byPerson, itemNames };
}

/** Reads a table with a row for each person, or, if it has a column `item`, with a row for each answer. */
export function readResponses(data: Data, origin?: DataOrigin): { series: Series; options: Names } {
  const sheet = new Sheet(data, origin);
  if (sheet.length === 0) sheet.refuse('no-rows', 'there are no rows of data', 'Put the answers under the header.');
  const isLong = sheet.first(['item']) !== undefined;
  if (!isLong && sheet.first(['response']))
    sheet.refuse(
      'missing-column',
      'there is a column "response", but no column "item"',
      'Choose it with --column "item=HEADER".',
    );
  const { byPerson, itemNames, personNames } = isLong ? readLong(sheet) : readWide(sheet);
  if (itemNames.length < 2)
    sheet.refuse(
      'too-few-items',
      'a test needs two items or more',
      'Give a column for each item, or the columns person, item and response. Remove any title above the header.',
    );
  if (itemNames.some((name) => /\p{Cc}/u.test(name)))
    sheet.refuse('bad-value', "an item's name holds a control character", 'Type the header again.');
  const size = byPerson.reduce((total, { length }) => total + length, 0);
  const [times, ...columns] = Array.from({ length: 4 }, () => new Float64Array(size));
  let row = 0;
  for (const [person, answers] of byPerson.entries()) {
    for (const [item, answer] of answers) {
      [columns[0][row], columns[1][row], columns[2][row]] = [answer, person + 1, item + 1];
      times[row] = ++row;
    }
  }
  const answered = new Set(columns[2]);
  const unanswered = itemNames.find((_, item) => !answered.has(item + 1));
  if (unanswered !== undefined) sheet.refuse('empty-item', `nobody has answered "${unanswered}"`, 'Remove that item.');
  return { series: { times, columns }, options: { itemNames, personNames } };
}
