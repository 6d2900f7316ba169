import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodePlainData, encodePlainData } from '../src/folder/plain-data.js';
import { parseStanRows, stanHeader, stanNames, stanRows } from '../src/folder/stan-csv.js';
import { toJson } from '../src/json.js';
import { distinctHeader } from '../src/outputs/tables.js';

const seeded = { seed: 1, numRuns: 200 };
const anyText = fc.string({ unit: fc.constantFrom(...'a=,;"#\n\r\t \x1b\x9b\u2028') });

test('subscripts become positions from 1, joined by dots', () => {
  expect(stanNames(['lp__', 'c[north,0]', 'c[north,1]', 'c[south,0]', 'c[south,1]', 'β'])).toEqual([
    'lp__',
    'c.1.1',
    'c.1.2',
    'c.2.1',
    'c.2.2',
    'β',
  ]);
  expect(stanHeader(['lp__', 'c[north,0]'], { save_warmup: 0 })).toBe(
    '# save_warmup = 0\n# column c.1.1 = c[north|0]\nlp__,c.1.1\n',
  );
});

test('no text leaves its comment or its cell', () => {
  fc.assert(
    fc.property(anyText, (text) => {
      expect(stanHeader(['lp__', `c[${text}]`], { seed: text })).toMatch(
        /^(# [^,;"\p{Cc}\u2028]*\n){2}lp__,c(\.1)+\n$/u,
      );
    }),
    seeded,
  );
});

test('rows use NaN and inf, and read back exactly', () => {
  expect(stanRows(Float64Array.of(Number.NaN, Infinity, -Infinity, 1e-7), 4)).toBe('NaN,inf,-inf,1e-7\n');
  fc.assert(
    fc.property(fc.float64Array({ minLength: 6, maxLength: 6 }), (given) => {
      const values = given.map((value) => value + 0);
      expect(parseStanRows(stanRows(values, 3).trimEnd().split('\n'), 3)).toEqual(values);
    }),
    seeded,
  );
});

test('plain data keep every bit, and other things are refused', () => {
  fc.assert(
    fc.property(fc.double(), fc.float64Array(), fc.int32Array(), anyText, (number, reals, words, text) => {
      const data = { number, nested: [{ reals: reals.subarray(1), words, text }] };
      expect(decodePlainData(encodePlainData(data))).toEqual(data);
    }),
    seeded,
  );
  for (const odd of [new Map(), new Date(0), () => 1, 1n]) expect(() => encodePlainData({ odd })).toThrow(/"odd"/);
});

test('JSON results keep infinities and text, with no raw control character', () => {
  const text = toJson({ low: -Infinity, none: Number.NaN, name: '\x1b\x7f\x9b"' });
  expect(JSON.parse(text)).toEqual({ low: -Infinity, none: null, name: '\x1b\x7f\x9b"' });
  expect(text).not.toMatch(/[^\P{Cc}\n]/u);
});

test('a header holds no name twice', () => {
  expect(distinctHeader(['path', 'time'], ['I', 'path'], ['I'])).toEqual([
    'path',
    'time',
    'I_state',
    'path_state',
    'I',
  ]);
});
