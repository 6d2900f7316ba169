import { expect, test } from 'vitest';
import { byDate, failure, notes, read } from './support.js';

const table = (...dates: string[]) => `date;in_bed;temp\n${dates.map((date) => `${date};1;1\n`).join('')}`;
const times = async (dates: string[], options = {}) => (await read(table(...dates), byDate, options))[0];

test.each([
  ['1978-01-22', '1978-02-03'],
  ['1978/1/22', '1978/2/3'],
  ['19780122', '19780203'],
  ['22/01/1978', '03/02/1978'],
  ['1/22/1978', '2/3/1978'],
  ['1/22/78', '2/3/78'],
  ['22.01.1978', '3. 2. 1978'],
  ['22 Jan 1978', '3rd February 1978'],
  ['22-Jan-78', '03FEB1978'],
  ['Sunday, January 22, 1978', 'Feb. 3 1978'],
  ['1978年1月22日', '1978-Feb-03'],
  ['1978-01-22T00:00:00.000Z', '1978-02-02 24:00'],
  ['1/22/1978 12:00 AM', '1978-02-03 00:00:00 UTC'],
])('%s and %s', async (...dates) => {
  expect(await times(dates)).toEqual([1, 13]);
});

test('clock times', async () => {
  expect(await times(['22/01/1978 6:00', '22 Jan 1978 12 pm', '1978-01-22T19:30+01:30'])).toEqual([1.25, 1.5, 1.75]);
  expect(await notes(table('1978-01-22T19:00-05'), byDate)).toEqual([expect.stringContaining('converted to UTC')]);
  expect((await read('"date" "in_bed" "temp"\n"1" 1978-01-22 06:00:00 1 2', byDate))[0]).toEqual([1.25]);
});

test('--date-order settles an open column, and one that reads alike both ways needs none', async () => {
  expect(await times(['03/02/1978'], { dateOrder: 'dmy' })).toEqual([13]);
  expect(await times(['03/02/1978'], { dateOrder: 'mdy' })).toEqual([40]);
  expect(await times(['02/02/1978'])).toEqual([12]);
  expect(await failure(times(['13/02/1978'], { dateOrder: 'mdy' }))).toContain('under --date-order mdy');
});

test.each([
  [
    ['03/04/2020'],
    'ambiguous-date: f, row 2, column "date": "03/04/2020" could be 2020-04-03 or 2020-03-04. ' +
      'Pass --date-order dmy for 2020-04-03, or --date-order mdy for 2020-03-04.',
  ],
  [['13/01/20'], 'could be 2020-01-13 or 2013-01-20'],
  [['13/04/2020', '04/14/2020'], '"04/14/2020" has its day and month in another order than "13/04/2020" on row 2.'],
  [['1978-02-30'], '"1978-02-30" is not a day of the calendar.'],
  [['31/04/2020'], '"31/04/2020" is not a day of the calendar.'],
  [['1978-01-22 25:00'], 'is not a date.'],
  [['Jan 1979'], '"Jan 1979" is not a date. Write it as YYYY-MM-DD'],
  [['3'], '"3" is a number, but the model counts time in dates. Write dates as YYYY-MM-DD, or count time in numbers'],
  [['28512'], "It looks like a spreadsheet's day number."],
  [['20/01/1978'], 'row 2, column "date": 1978-01-20 is before the model starts'],
])('refuses %j', async (dates, wording) => {
  expect(await failure(times(dates))).toContain(wording);
});
