import fc from 'fast-check';
import { expect, test } from 'vitest';
import { linearAxis, timeAxis } from '../src/drawing/axes.js';
import { estimate } from '../src/format.js';

const plain = (text) => text.replace(/[⁰¹²³⁴-⁹⁻]/g, (letter) => letter.normalize('NFKC')).replaceAll('−', '-');
const read = (text) => Number(plain(text).replaceAll(',', '').replace('×10', 'e'));

const values = fc
  .tuple(
    fc.integer({ min: -1e9, max: 1e9 }),
    fc.oneof(fc.integer({ min: -16, max: 4 }), fc.integer({ min: -250, max: 250 })),
  )
  .map(([digits, exponent]) => (digits || 1) * 10 ** exponent);
const shares = fc.integer({ min: -100, max: 20 }).map((tenths) => 10 ** (tenths / 10));

test.each([
  [1.78912, 0.13, '1.79'],
  [1978.1234, 0.05, '1978.123'],
  [123456.7, 4000, '123,500'],
  [-2.3456e-7, 1e-8, '−2.35×10⁻⁷'],
  [0.0253, 0.97, '0.025'],
  [100, 0, '100'],
  [0.05, 0, '0.05'],
  [Number.NaN, 1, '–'],
  [-Infinity, Number.NaN, '−∞'],
])('%d with spread %d reads %s', (value, spread, text) => {
  expect(estimate(value, spread)).toBe(text);
});

test('an estimate is rounded by at most a twentieth of its spread', () => {
  const property = fc.property(values, shares, (value, share) => {
    const spread = Math.abs(value) * share;
    expect(Math.abs(read(estimate(value, spread)) - value)).toBeLessThanOrEqual(0.0501 * spread);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('ticks are short, and with the offset and factor in the label they give their own values', () => {
  const property = fc.property(values, shares, (low, share) => {
    const span = Math.abs(low) * share;
    const { suffix, ticks } = linearAxis('x', [low, low + span]);
    const [, sign, offset = '0', factor = '×10⁰'] = /^(?: ([−+]) (\S+))?(?: \((.+)\))?$/.exec(suffix);
    expect(ticks(5).length).toBeGreaterThan(1);
    for (const { value, text } of ticks(5)) {
      const meant = read(text) * read(`1${factor}`) + (sign === '+' ? -1 : 1) * read(offset);
      expect(Math.abs(meant - value)).toBeLessThan(1e-4 * span);
      expect(text.length).toBeLessThan(13);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('dates fall at their model times, in units of a week', () => {
  const axis = { column: 'week', start: 0, calendar: { origin: '2019-12-25', days: 7 } };
  expect(timeAxis(axis, Float64Array.of(0, 12)).ticks(3)).toEqual([
    { value: 1, text: 'Jan\n2020' },
    { value: 38 / 7, text: 'Feb' },
    { value: 67 / 7, text: 'Mar' },
  ]);
});
