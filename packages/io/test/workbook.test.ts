import { readFileSync } from 'node:fs';
import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { byDate, byDay, CLEAN, failure, notes, read } from './support.js';

/** A number, text, or the XML of a cell after its address. */
type Entry = number | string | { xml: string } | null;
const date = (serial: number) => ({ xml: `s="1"><v>${serial}</v>` });
const RELATION = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

function cell(entry: Entry, address: string) {
  if (entry === null) return '';
  if (typeof entry === 'string') return `<c r="${address}" t="inlineStr"><is><t>${entry}</t></is></c>`;
  return typeof entry === 'number' ? `<c r="${address}"><v>${entry}</v></c>` : `<c r="${address}" ${entry.xml}</c>`;
}

function workbook(sheets: Record<string, Entry[][] | string>, properties = '') {
  const names = Object.keys(sheets);
  const each = (write: (name: string, k: number) => string) => names.map(write).join('');
  const row = (cells: Entry[], r: number) =>
    `<row r="${r + 1}">${cells.map((entry, c) => cell(entry, `${'ABCDE'[c]}${r + 1}`)).join('')}</row>`;
  const parts = [
    [
      'workbook.xml',
      `<workbook xmlns:r="${RELATION}"><workbookPr ${properties}/><sheets>${each((name, k) => `<sheet name="${name}" r:id="r${k}"/>`)}</sheets></workbook>`,
    ],
    [
      '_rels/workbook.xml.rels',
      `<Relationships>${each((_, k) => `<Relationship Id="r${k}" Type="${RELATION}/worksheet" Target="worksheets/${k}.xml"/>`)}</Relationships>`,
    ],
    ['styles.xml', '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>'],
    ...Object.values(sheets).map((rows, k) => [
      `worksheets/${k}.xml`,
      `<worksheet><sheetData>${typeof rows === 'string' ? rows : rows.map(row).join('')}</sheetData></worksheet>`,
    ]),
  ];
  return zipSync(Object.fromEntries(parts.map(([name, xml]) => [`xl/${name}`, strToU8(xml)])));
}

const HEAD = ['day', 'in_bed', 'temp'];
const TABLE = [HEAD, [1, { xml: 't="e"><v>#N/A</v>' }, 1.5], [2, '1250', -2.25], [], [24, 28, 1234.5]];
const dated = (...dates: Entry[]) => [['date', 'in_bed', 'temp'], ...dates.map((entry) => [entry, 1, 1])];

test("a workbook from R's openxlsx, with date cells on its second sheet", async () => {
  const bytes = readFileSync(new URL('fixtures/openxlsx.xlsx', import.meta.url));
  expect(await read(bytes, byDate)).toEqual(CLEAN);
  expect(await notes(bytes, byDate)).toEqual([`f: read sheet "Counts", the only one with the model's columns.`]);
});

test('titles, blank rows and columns, and numbers kept as text', async () => {
  const shifted = TABLE.map((row) => [null, ...row]);
  expect(await read(workbook({ a: [['Flu'], [], ...shifted, [null, 'Total', 1278]] }))).toEqual(CLEAN);
});

test('several sheets that fit need --sheet', async () => {
  const bytes = workbook({ North: [HEAD, [1, -1, 1]], South: TABLE });
  expect(await failure(read(bytes))).toContain('columns: "North", "South". Choose one, as in --sheet "North".');
  expect(await read(bytes, byDay, { sheet: 'south' })).toEqual(CLEAN);
  expect(await read(bytes, byDay, { sheet: '2' })).toEqual(CLEAN);
  expect(await failure(read(bytes, byDay, { sheet: 'North' }))).toContain('f, sheet "North", row 2, column "in_bed"');
  expect(await failure(read(bytes, byDay, { sheet: 'Sooth' }))).toContain('no sheet "Sooth". Did you mean "South"?');
});

test('clock times are exact, in both date systems', async () => {
  const hours = Array.from({ length: 24 }, (_, hour) => hour);
  const sheet = (origin: number) => ({ a: dated(...hours.map((hour) => date(origin + hour / 24))) });
  const expected = hours.map((hour) => hour / 24);
  expect((await read(workbook(sheet(28511)), byDate))[0]).toEqual(expected);
  expect((await read(workbook(sheet(28511 - 1462), 'date1904="true"'), byDate))[0]).toEqual(expected);
});

test('dates that a spreadsheet half converted are refused', async () => {
  const bytes = workbook({ a: dated(date(28551), '13/02/1978') });
  expect(await failure(read(bytes, byDate))).toContain('is text among date cells, whose day and month may be swapped');
});

test.each([
  [{ xml: 't="e"><f>1/0</f><v>#DIV/0!</v>' }, '"#DIV/0!" is not a number. Repair or recalculate'],
  [{ xml: 's="0"><f>A2*2</f><v></v>' }, '"=formula with no saved result" is not a number.'],
  [date(28512), '1978-01-22 is not a number. Format the cell as a number'],
])('refuses %j', async (entry, wording) => {
  expect(await failure(read(workbook({ a: [HEAD, [], [1, 2, entry]] })))).toContain(`row 3, column "temp": ${wording}`);
});

test('refuses what would inflate, and what is no workbook', async () => {
  const corner = workbook({ a: '<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>' });
  expect(await failure(read(corner))).toContain('its sheets span more than 20000000 cells');
  // The archive's directory declares 129 MB, which its packed size makes possible.
  const huge = Buffer.from(workbook({ a: Array.from({ length: 20_000 }, (_, k) => Math.sqrt(k)).join() }));
  huge.writeUInt32LE(129 * 2 ** 20, huge.lastIndexOf('PK\x01\x02') + 24);
  expect(await failure(read(huge))).toContain('unpacked, the limit is 128 MB');
  expect(await failure(read(workbook({ a: TABLE }).subarray(0, 300)))).toContain('bad-workbook: f is damaged');
  expect(await failure(read(zipSync({ 'a.csv': strToU8('x') })))).toContain('a zip archive, but not an .xlsx');
  expect(await failure(read(Buffer.from('d0cf11e0a1b11ae1', 'hex')))).toContain('old or password-protected Office');
});
