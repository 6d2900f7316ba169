import { type Column, describeCell, isMissing, type Note, refusal, shown, type Table, unguarded } from './table.js';

/** What is left of a name once its case, its spaces and the form of its number are set aside. */
function likeness(name: string): string {
  return Number.isNaN(Number(name)) ? name.toLowerCase().replaceAll(' ', '') : String(Number(name));
}

/** The unit of each row, as written: 01 is not 1. Names that may be slips for one another are pointed out. */
export function readUnitNames(table: Table, name: string, note: Note): (string | null)[] {
  const column = table.columns.get(name) as Column;
  const names = column.cells.map((cell, index) => {
    if (cell === '[…]' || cell === '{…}') {
      throw refusal('bad-unit', `${describeCell(table, column, index)} is not a name.`, 'Give text or a number.');
    }
    if (isMissing(cell)) return null;
    return typeof cell === 'string' ? unguarded(cell).normalize('NFC') : shown(cell);
  });
  const foreign = table.assumedEncoding ? names.findIndex((unit) => /\P{ASCII}/u.test(unit ?? '')) : -1;
  if (foreign >= 0)
    note(
      `${describeCell(table, column, foreign)} was read as ${table.assumedEncoding}. If it is garbled, pass --encoding.`,
    );
  const firstRows = new Map<string, number>();
  for (const [index, unit] of names.entries()) {
    if (unit === null) continue;
    const first = firstRows.get(likeness(unit)) ?? index;
    firstRows.set(likeness(unit), first);
    if (names[first] === unit) continue;
    const other = `${shown(column.cells[first])} on row ${table.rows[first]}`;
    note(
      `${describeCell(table, column, index)} was read as another unit than ${other}. If they are one, spell them alike.`,
    );
    break;
  }
  return names;
}
