import { describe, expect, test } from 'vitest';
import { byDay, CLEAN, failure, notes, read, reals } from './support.js';

const HEAD = 'day,in_bed,temp\n';
const BODY = '1,NA,1.5\n2,1250,-2.25\n24,28,1234.5\n';
const CSV = HEAD + BODY;
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

describe('ways of saving', () => {
  test.each<[string, string | Uint8Array]>([
    ['clean', CSV],
    ['UTF-8 with a BOM', Buffer.from(`\uFEFF${CSV}`)],
    ['UTF-16LE with a BOM', utf16(`\uFEFF${CSV}`)],
    ['UTF-16BE with a BOM', utf16(`\uFEFF${CSV}`).swap16()],
    ['UTF-16LE', utf16(CSV)],
    ['UTF-16BE', utf16(CSV).swap16()],
    ['windows-1252', Buffer.from('day;in_bed;temp;lieu\n1;;1,5;\xE9\n2;1\xA0250;\x962,25;\n24;28;1234,5;\n', 'latin1')],
    ['a stray byte in UTF-8', Buffer.concat([Buffer.from(`${CSV.replace('-', '−')}# `), Buffer.from([0xe9])])],
    ['CRLF', CSV.replaceAll('\n', '\r\n')],
    ['CR', CSV.replaceAll('\n', '\r')],
    ['no final newline', CSV.trimEnd()],
    ['Ctrl-Z', Buffer.from(`${CSV}\x1A`)],
    ['tabs', CSV.replaceAll(',', '\t')],
    ['tabs, quotes and blank cells', '"in_bed"\tx\tday\ttemp\n\t\t1\t1.5\n1250\t"a"\t2\t-2.25\n28\t\t24\t1234.5'],
    ['pipes', CSV.replaceAll(',', '|')],
    ['aligned with spaces', `  ${CSV.replaceAll(',', '   ').replaceAll('\n', ' \n ')}`],
    ['decimal commas', CSV.replaceAll(',', ';').replaceAll('.', ',')],
    ['thousands points', 'day;in_bed;temp\n1;;1,5\n2;1.250;-2,25\n24;28;1.234,5'],
    ['thousands commas', `${HEAD}1,,1.5\n2,"1,250",-2.25\n24,28,"1,234.5"`],
    ['other thousands marks', `${HEAD}1,,1.5\n2,1\u202F250,−2.25\n24,28,1'234.5`],
    ['a sep= line', `sep=:\n${CSV.replaceAll(',', ':')}`],
    ['write.csv', '"","day","in_bed","temp"\n"1",1,NA,1.5\n"2",2,1250,-2.25\n"3",24,28,1234.5\n'],
    ['write.table', '"day" "in_bed" "temp"\n"1" 1 NA 1.5\n"2" 2 1250 -2.25\n"3" 24 28 1234.5\n'],
    ['write.table of a subset', '"day","in_bed","temp"\n"4",1,NA,1.5\n"9",2,1250,-2.25\n"a",24,28,1234.5\n'],
    ['write.table without quotes', 'day\tin_bed\ttemp\n1\t1\tNA\t1.5\n2\t2\t1250\t-2.25\n3\t24\t28\t1234.5\n'],
    ['comments', `# in_bed, temp, day\n${HEAD}# temp,day,in_bed\n# 5" of rain\n${BODY}#3,4,5\n`],
    ['numpy.savetxt', '# day in_bed temp\n1.0e+00 nan 1.5e+00\n2.0e+00 1.25e+03 -2.25e+00\n2.4e+01 2.8e+01 1.2345e+03'],
    ['# as a header and in labels', '#,day,in_bed,temp\n#1,1,,1.5\n#2,2,1250,-2.25\n#3,24,28,1234.5'],
    ['#N/A in the first column', 'in_bed,day,temp\n#N/A,1,1.5\n1250,2,-2.25\n28,24,1234.5'],
    ['titles', `temp and in_bed by day\nday,Monday\nExported,2020-01-01\n\n${CSV}`],
    ['a title that names the columns', `temp in_bed day\n${CSV}`],
    ['units and footers', `${HEAD}d,boys,°C\n${BODY}\nTotal,1278,1233.75\nSource: the school\n`],
    ['blank rows and columns', ',,,,\n,day,,in_bed,temp,\n,1,,,1.5,\n \n,,,,\n,2,,1250,-2.25,\n,24,,28,1234.5,\n'],
    ['trailing separators', HEAD + BODY.replaceAll('\n', ',\n')],
    ['stray spaces', CSV.replaceAll(',', '\u00A0 , ')],
    ['spaces around quotes', CSV.replace(/[^,\n]+/g, ' "$&" ')],
    ['headers as words', `DAY,In bed,Temp\n${BODY}`],
    ['unsorted', `${HEAD}24,28,1234.5\n1,,1.5\n2,1250.0,-2.25`],
    [
      'anything in other columns',
      'x,day,in_bed,temp,x\n"a\nb, ""c""",1,,1.5,<5\n5",2,1250,-2.25,\n,24,28,1234.5,"1,5"',
    ],
    ['omitted remarks', 'day,in_bed,temp,remark\n1,,1.5\n2,1250,-2.25,late\n24,28,1234.5'],
    ['Markdown', '| day | in_bed | temp |\n|---|---|---|\n| 1 | | 1.5 |\n| 2 | 1250 | -2.25 |\n| 24 | 28 | 1234.5 |'],
    ...['', 'NaN', 'N/A', 'null', '.', '<NA>'].map((na): [string, string] => [`"${na}"`, CSV.replace('NA', na)]),
  ])('%s', async (_, content) => {
    expect(await read(content)).toEqual(CLEAN);
  });

  test('one row, with a fractional time', async () => {
    expect(await read(`${HEAD}0.25,3,`)).toEqual([[0.25], [3], [Number.NaN]]);
  });

  test('a code page is proven by the headers, or named', async () => {
    const cyrillic = Buffer.from('day,\xF1\xEB\xF3\xF7\xE0\xE8\n1,2', 'latin1');
    expect(await read(cyrillic, reals('x'), { columns: { x: 'случаи' } })).toEqual([[1], [2]]);
    expect(await failure(read(cyrillic, reals('x')))).toContain(
      'read as windows-1252; if that is wrong, pass --encoding',
    );
    expect(await failure(read(cyrillic, reals('x'), { encoding: 'cp1251' }))).toContain('day, случаи');
    expect(await failure(read(cyrillic, reals('x'), { encoding: 'utf-8' }))).toContain('line 1: the text is not valid');
  });

  test('what is skipped is reported', async () => {
    expect(await notes(CSV)).toEqual([]);
    expect(await notes(`Flu\n${HEAD}d,n,C\n${BODY}#3,4,5\nTotal,1278,\nSource`)).toEqual([
      'f, row 1: skipped text above the header: "Flu".',
      'f, row 7: skipped a row that starts with #: "#3 4 5".',
      'f, row 3: skipped text under the header: "d n C".',
      'f, row 8 and 1 more: skipped a footer: "Total 1278".',
    ]);
  });
});

describe('headers', () => {
  test.each(['cases[1]', 'cases_1', 'cases.1', 'Cases1', 'cases 1', 'cases.1.'])('%s is cases[1]', async (header) => {
    expect(await read(`day,cases_11,${header}\n1,2,3`, reals('cases[1]'))).toEqual([[1], [3]]);
  });

  test('two indices stay apart', async () => {
    expect(await read('day,c_11_1,c_1_11\n1,2,3', reals('c[1,11]', 'c[11,1]'))).toEqual([[1], [3], [2]]);
  });

  test('an exact match wins, and serves one name only', async () => {
    expect(await read('day,X,x\n1,2,3', reals('x'))).toEqual([[1], [3]]);
    expect(await failure(read('day,S\n1,2', reals('S', 's')))).toContain('there is no column "s"');
    expect(await failure(read('day,AB\n1,2', reals('ab', 'Ab')))).toContain('"AB" could be "ab" or "Ab"');
  });

  test('--column maps any column, and an optional one may be absent', async () => {
    expect(await read(`t,sick,temp\n${BODY}`, byDay, { columns: { day: 'T', in_bed: 'sick' } })).toEqual(CLEAN);
    expect(await read('day,temp\n1,2', byDay, { optional: ['in_bed'] })).toEqual([[1], [Number.NaN], [2]]);
    expect(await read('day\n1\n2', reals('x'), { optional: ['x'] })).toEqual([[1, 2], Array(2).fill(Number.NaN)]);
  });

  test('names from Object.prototype are ordinary names', async () => {
    expect(await read('day,constructor,__proto__\n1,2,3', reals('constructor', '__proto__'))).toEqual([[1], [2], [3]]);
  });
});

describe('1,234 and 1.234', () => {
  test.each([
    ['day,x\n1,1.234', 1.234],
    ['day;x\n1;1,234\n2;0,123', 1.234],
    ['day;x\n1;1,234\n2;1,234,567', 1234],
    ['day;x\n1;1.234\n2,5;7', 1234],
    ['day\tx\tother\n1\t1.234\t0.5', 1.234],
    ['day,x,other\n1,1.234,"1,5"', 1.234],
    ['day,x\n1,"12,34,567"', 1234567],
  ])('%j is settled', async (text, value) => {
    expect((await read(text, reals('x')))[1][0]).toBe(value);
  });

  test.each(['day,x\n1,"1,234"', 'day;x\n1;1,234', 'day;x\n1;1.234', 'day\tx\n1\t1.234', 'day,x\n1,1.234\n2,"1,5"'])(
    '%j is open',
    async (text) => {
      expect(await failure(read(text, reals('x')))).toMatch(/^ambiguous-number: f, row 2, column "x".*--decimal/);
    },
  );

  test('--decimal settles it', async () => {
    expect(await read('day;x\n1;1,234', reals('x'), { decimal: ',' })).toEqual([[1], [1.234]]);
    expect(await read('day;x\n1;1,234', reals('x'), { decimal: '.' })).toEqual([[1], [1234]]);
  });

  test('a count is read as thousands, with a note, only where the delimiter agrees', async () => {
    expect(await notes(`${HEAD}1,"1,234",2`)).toEqual([
      'f, row 2, column "in_bed": "1,234" was read as 1234. If that is wrong, pass --decimal.',
    ]);
    expect(await failure(read('day;in_bed;temp\n1;1,234;2'))).toContain('could be 1234 or 1.234');
    expect(await failure(read('day;in_bed;temp\n1;5.000;2'))).toContain('could be 5 or 5000');
  });
});

describe('refusals', () => {
  test.each([
    [`${HEAD}1,<5,1`, 'bad-value: f, row 2, column "in_bed": "<5" is not a number. A bound is not a value.'],
    [`${HEAD}1,5,12%`, 'column "temp": "12%" is not a number. Write a plain number on the scale'],
    [`${HEAD}1,-,1`, 'Write 0 if it means zero, or NA'],
    [`${HEAD}1,0x10,1`, '"0x10" is not a number'],
    [`${HEAD}1,10²,1`, '"10²" is not a number'],
    [`${HEAD}1,1,Inf`, '"Inf" is not a finite number'],
    [`Title\r\n\r\nDay,In bed,temp,x\r\n1,1,1,"a\r\nb"\r\n2,-1,1,`, 'f, row 6, column "In bed": -1 is not a count'],
    [`${HEAD}1,2.5,1`, 'row 2, column "in_bed": 2.5 is not a count'],
    [`${CSV}2,1,1`, 'repeated-time: f, row 5, column "day": time 2 is also on row 3.'],
    [`${CSV},1,1`, 'bad-time: f, row 5, column "day": the time is missing.'],
    [`${CSV}${CSV}`, 'bad-time: f, row 5, column "day": "day" is not a time.'],
    [`${HEAD}2020-01-01,1,1`, '"2020-01-01" is a date, but the model counts time in numbers. Write the times as'],
    ['day;in_bed;temp\n1;1;1,5\n2;1;2.5', 'row 3, column "temp": "2.5" has another decimal mark than "1,5" on row 2.'],
    [`${CSV}25,1,234,5`, 'ragged-row: f, row 5: the row has 4 cells for 3 columns. If 1,234 is one number,'],
    [`${HEAD}1,1,234,5\n2,2,345,6`, 'ragged-row: f, row 2'],
    [`${CSV}25,1,234,`, 'ragged-row: f, row 5'],
    [`${HEAD}1,1,234,`, 'ragged-row: f, row 2'],
    ['day,in_bed,temp,\n1,5,5,\n2,5,1,234', 'ragged-row: f, row 3'],
    ['day,in_bed,temp,remark\n1,5,5\n2,1,234,5', 'ragged-row'],
    [`${CSV}25,1`, 'row 5: the row has 2 cells for 3 columns, and ends before column "temp". Give the row a cell'],
    ['day in_bed temp x\n1 2 3 a\n2 3 4', 'ragged-row: f, row 3'],
    ['day,in_bed,temp,x\n1,2,3,"a\n2,3,4,b', 'open-quote: f, row 2: a quotation mark opens a cell'],
    ['day,in_bed,temp,x\n1,2,3,"\n2,3,4,"\n3,4,5,', 'open-quote: f, row 2'],
    [`"Title\n${CSV}`, 'open-quote: f, row 1'],
    ['x,day,in_bed,temp\na,1,1,1\nb,2,1,1\nTotal,3,2,2', 'summary-row: f, row 4: the last row has a time, but is'],
    [`Flu\n\nday,in_bad,temp\n${BODY}`, 'f, row 3: there is no column "in_bed". Did you mean "in_bad"? Rename the'],
    [`Flu by day\na;b;c\n1;2;3`, 'there is no column'],
    [BODY, 'missing-column: f, row 1: there is no column "day".'],
    [CSV.replaceAll(',', ':'), 'name an unusual separator with --delimiter'],
    ['day,in_bed,Temp,TEMP\n1,2,3,4', 'columns 3 ("Temp") and 4 ("TEMP") could both be "temp". Rename one, or'],
    ['day,in_bed,temp,temp\n1,2,3,4', 'ambiguous-column'],
    [HEAD, 'no-rows: f: there are no rows of data.'],
    [' \n', 'no-rows: f holds no table.'],
    ['<!DOCTYPE html><p>', 'f is a web page or XML.'],
  ])('%j', async (text, wording) => {
    expect(await failure(read(text))).toContain(wording);
  });

  test.each([
    [{ columns: { sick: 'in_bed' } }, `The model's name comes first: --column "in_bed=sick".`],
    [{ columns: { temp: 'T' }, optional: ['temp'] }, 'there is no column "T" (for "temp")'],
    [{ delimiter: 'ab' }, '"ab" cannot separate columns.'],
    [{ encoding: 'klingon' }, 'There is no encoding "klingon".'],
    [{ decimal: ',' as const }, '"1.5" is not a number. It does not fit --decimal ","'],
    [{ decimal: ';' as ',' }, '--decimal cannot be ";".'],
  ])('with %j', async (options, wording) => {
    expect(await failure(read(Buffer.from(CSV), byDay, options))).toContain(wording);
  });

  test('past the limits', async () => {
    expect(await failure(read(new Uint8Array(256 * 2 ** 20 + 1)))).toContain('the limit for a data file is 256 MB');
    expect(await failure(read('\n'.repeat(2_000_001)))).toContain('the limit is 2000000 rows');
    expect(await failure(read(','.repeat(1_000_001)))).toContain('row 1 has more than 1000000 characters');
  });
});
