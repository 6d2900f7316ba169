import { expect, test } from 'vitest';
import { byDate, CLEAN, failure, read } from './support.js';

const RECORDS = [
  '{"day":1,"temp":1.5}',
  '{"day":2,"in_bed":1250,"temp":-2.25,"other":{"day":[]}}',
  '{"temp":1234.5,"day":24,"in_bed":28}',
];
const ROWS = '[1,null,1.5],[2,1250,-2.25],[24,28,1234.5]';
const pandas = (time: string) =>
  `{${time},"in_bed":{"0":null,"1":1250.0,"2":28.0},"temp":{"2":1234.5,"0":1.5,"1":-2.25}}`;

test.each([
  ['records, as jsonlite writes them', `[${RECORDS}]`],
  ['lines', `${RECORDS.join('\r\n')}\r\n\r\n`],
  ['columns', '{"Day":[1,2,24],"in_bed":["NA",1250,28],"temp":["1.5",-2.25,1234.5],"title":"Flu"}'],
  ["Python's NaN", '{"day":[1,2,24],"in_bed":[NaN,1250,28],"temp":[1.5,-2.25,1234.5,], // x\n"u":"a//b,]"}'],
  ['pandas', pandas('"day":{"0":1,"1":2,"2":24}')],
  ['pandas by index', `{${RECORDS.map((record, k) => `"${k}":${record}`)}}`],
  ['pandas split', `{"columns":["day","in_bed","temp"],"index":[0,1,2],"data":[${ROWS}]}`],
  ['pandas table', `{"schema":{"fields":[{"name":"day"}],"pandas_version":"1.4.0"},"data":[${RECORDS}]}`],
  ['rows under a header', `[["day","in_bed","temp"],${ROWS}]`],
])('%s', async (_, text) => {
  expect(await read(text)).toEqual(CLEAN);
});

test('a single record', async () => {
  expect(await read('{"day":1,"in_bed":2,"temp":3}')).toEqual([[1], [2], [3]]);
});

test("pandas's dates are milliseconds since 1970", async () => {
  const stamps = JSON.stringify({ ...[22, 23, 45].map((day) => Date.UTC(1978, 0, day)) });
  expect(await read(pandas(`"date":${stamps}`), byDate)).toEqual(CLEAN);
  expect(await failure(read(pandas(`"day":${stamps}`)))).toContain('is a date, but the model counts time in numbers');
});

test.each([
  ['[\n{"day":1 "temp":2}]', 'bad-json: f, line 2: this is not valid JSON'],
  [`${RECORDS[1]}\n\n{"day":3,"in_bed":true}`, 'f, row 3, column "in_bed": "true" is not a number. Write 1 or 0.'],
  [`${RECORDS[1]}\n{"day":`, 'bad-json: f, line 2'],
  ['{"day":[1,2],"in_bed":[1],"temp":[1,2]}', 'column "in_bed": there are 1 values for 2 times.'],
  ['[{"day":1,"in_bed":[1],"temp":2}]', '"[…]" is not a number'],
  ['[{"day":1,"in_bed":1,"temp":2,"temp":3}]', 'the key "temp" comes twice'],
  [`[${RECORDS[1]},{"day":3,"Temp":2}]`, 'row 2: there is "Temp" but no "temp".'],
  [`[${RECORDS[1]},3]`, 'ragged-row: f, row 2'],
  [`{"a":[${RECORDS}],"b":[${RECORDS}]}`, 'f holds several tables.'],
  ['[{"day":1,"temp":2}]', 'there is no column "in_bed"'],
  ['[]', 'f holds no table.'],
])('refuses %j', async (text, wording) => {
  expect(await failure(read(text))).toContain(wording);
});
