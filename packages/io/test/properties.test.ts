import { isMotesError } from '@motes/core';
import { parseSeries, seriesToCsv } from '@motes/io';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { byDate, byDay, read, reals } from './support.js';

const SEEDED = { seed: 1978, numRuns: 300 };

/** The value, or undefined for a refusal of one of the given kinds. */
const unless = <T>(reading: Promise<T>, ...codes: string[]) =>
  reading.catch((error) => {
    if (!isMotesError(error) || (codes.length > 0 && !codes.includes(error.code))) throw error;
    return undefined;
  });

test('what seriesToCsv writes is read back bit for bit', async () => {
  const value = fc.oneof(
    fc.double({ noDefaultInfinity: true }),
    fc.integer({ min: -9999, max: 9999 }).map((n) => n / 1000),
  );
  const time = fc.oneof(
    fc.double({ min: 0, noNaN: true, noDefaultInfinity: true }),
    fc.nat(99_999).map((n) => n / 24),
  );
  const rows = fc.uniqueArray(fc.tuple(time, value, value), { minLength: 1, selector: ([time]) => time });
  const property = fc.asyncProperty(rows, fc.constantFrom(byDay.time, byDate.time), async (rows, axis) => {
    const schema = { ...reals('c[1,2]', 'β'), time: axis };
    const sorted = rows.toSorted((a, b) => a[0] - b[0]);
    const [times, ...columns] = [0, 1, 2].map((k) => Float64Array.from(sorted, (row) => row[k]));
    const series = await parseSeries(seriesToCsv(schema, { times, columns }), 'f', schema);
    expect([series.times, ...series.columns].map((column) => [...column])).toEqual(
      [times, ...columns].map((column) => [...column]),
    );
  });
  await fc.assert(property, SEEDED);
});

test("any locale's numbers are read rightly, or refused as open and then read with --decimal", async () => {
  const property = fc.asyncProperty(
    fc.array(fc.tuple(fc.integer({ min: -3e6, max: 3e6 }), fc.constantFrom(1, 10, 1000)), {
      minLength: 1,
      maxLength: 4,
    }),
    fc.constantFrom('en-US', 'de-DE', 'fr-FR', 'de-CH', 'en-IN', 'sv-SE'),
    fc.constantFrom(';', '\t', '|'),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.constantFrom('utf8', 'utf16le' as const),
    async (pairs, locale, delimiter, end, encoding) => {
      const values = pairs.map(([n, scale]) => n / scale);
      const rows = values.map((value, k) => `${k}${delimiter}${value.toLocaleString(locale)}`);
      const bytes = Buffer.from([`Day${delimiter}X`, ...rows].join(end), encoding);
      const decimal = (0.5).toLocaleString(locale)[1] as '.' | ',';
      const got =
        (await unless(read(bytes, reals('x')), 'ambiguous-number')) ?? (await read(bytes, reals('x'), { decimal }));
      expect(got[1]).toEqual(values);
    },
  );
  await fc.assert(property, SEEDED);
});

test('dates in any order are read rightly, or refused as open and then read with --date-order', async () => {
  const property = fc.asyncProperty(
    fc.uniqueArray(fc.nat(20_000), { minLength: 1, maxLength: 3 }),
    fc.constantFrom('dmy', 'mdy', 'ymd' as const),
    fc.constantFrom(0, 2),
    async (days, dateOrder, dropped) => {
      const rows = days.map((day) => {
        const [y, m, d] = new Date(Date.UTC(1978, 0, 21 + day)).toISOString().split(/[-T]/);
        return `${[...dateOrder].map((part) => ({ y: y.slice(dropped), m, d })[part]).join('/')},1,1`;
      });
      const text = `date,in_bed,temp\n${rows.join('\n')}`;
      const got = (await unless(read(text, byDate), 'ambiguous-date')) ?? (await read(text, byDate, { dateOrder }));
      expect(got[0]).toEqual(days.toSorted((a, b) => a - b));
    },
  );
  await fc.assert(property, SEEDED);
});

test('an unquoted thousands comma is always refused', async () => {
  const property = fc.asyncProperty(
    fc.array(fc.nat(3000), { maxLength: 4 }),
    fc.integer({ min: 1000, max: 9_999_999 }),
    fc.constantFrom(['', ''], [',', ','], [',y', ','], [',y', ',7'], [',y', ',a']),
    async (others, large, [header, tail]) => {
      const rows = [...others, large].map((value, k) => `${k + 1},${value.toLocaleString('en-US')}${tail}`);
      expect(await unless(read([`day,x${header}`, ...rows].join('\n'), reals('x')), 'ragged-row')).toBeUndefined();
    },
  );
  await fc.assert(property, SEEDED);
});

test('any content gives a series or a MotesError', async () => {
  const token = fc.constantFrom(
    ...'day date in_bed temp 1 234 NA 1/2/78 sep= "day": null'.split(' '),
    ...',;\t "\n\r#.-[]{}:',
  );
  const start = fc.constantFrom('', 'day,in_bed,temp\n', 'date in_bed temp\n', '[{', '{"day":');
  const text = fc.tuple(start, fc.array(token, { maxLength: 30, size: 'max' })).map(([a, b]) => a + b.join(''));
  const property = fc.asyncProperty(fc.oneof(text, text, fc.uint8Array()), fc.boolean(), async (content, dated) => {
    const columns = await unless(read(content, dated ? byDate : byDay));
    expect(columns?.[0].every(Number.isFinite)).not.toBe(false);
  });
  await fc.assert(property, { ...SEEDED, numRuns: 2000 });
});

test('headers that start like formulas are read back, each as itself', async () => {
  const name = fc.tuple(fc.constantFrom('', ' ', ...'=+-@＝＋－＠'), fc.constantFrom('ve', 'a b', '1', 'x,"y"'));
  const names = fc.uniqueArray(
    name.map((parts) => parts.join('')),
    { minLength: 2, maxLength: 4, selector: (text) => text.normalize('NFKC').trim() },
  );
  const property = fc.asyncProperty(names, async ([column, ...others]) => {
    const schema = { ...reals(...others), time: { column, start: 0 } };
    const columns = others.map((_, k) => Float64Array.of(10 + k));
    const text = seriesToCsv(schema, { times: Float64Array.of(7), columns });
    expect(await read(text, schema)).toEqual([[7], ...columns.map((values) => [...values])]);
  });
  await fc.assert(property, SEEDED);
});
