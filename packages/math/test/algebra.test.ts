import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  cholesky,
  logMeanExp,
  moments,
  multiplyTransposed,
  OdeSolver,
  quantileOfSorted,
  solveLower,
  variance,
} from '../src/index.js';

const of = (...values) => Float64Array.from(values);

test('a Cholesky factor, a solve and a product match a worked example', () => {
  const factor = cholesky(of(4, 2, -2, 2, 10, 5, -2, 5, 21));
  expect(factor).toEqual(of(2, 0, 0, 1, 3, 0, -1, 2, 4));
  expect(solveLower(factor, [2, 7, 15])).toEqual(of(1, 2, 3));
  expect(multiplyTransposed(of(1, 2, 3, 4), of(1, 0, 1, 1, 0, 2), 2, new Float64Array(6))).toEqual(
    of(1, 3, 4, 3, 7, 8),
  );
});

test('the factor of any semi-definite matrix multiplies back to it', () => {
  const roots = fc.array(fc.integer({ min: -5, max: 5 }), { minLength: 16, maxLength: 16 });
  const property = fc.property(roots, fc.integer({ min: 1, max: 4 }), (entries, rank) => {
    const root = of(...entries.slice(0, 4 * rank));
    const matrix = multiplyTransposed(root, root, rank, new Float64Array(16));
    const factor = cholesky(matrix);
    return multiplyTransposed(factor, factor, 4, new Float64Array(16)).every((x, k) => Math.abs(x - matrix[k]) < 1e-9);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('no variance gives zero, and a NaN is not hidden', () => {
  expect(solveLower(cholesky(of(0, 0, 0, 4)), [1, 2])).toEqual(of(0, 1));
  expect(solveLower(cholesky(of(NaN)), [1])[0]).toBeNaN();
});

test('summary statistics match worked examples', () => {
  expect(variance([1e9 + 1, 1e9 + 2, 1e9 + 6])).toBe(7);
  expect([0, 0.5, 0.75, 1].map((p) => quantileOfSorted([1, 2, 4, 8], p))).toEqual([1, 3, 5, 8]);
  const { value, se } = logMeanExp([-1000, -1000 + Math.log(3)]);
  expect(value).toBeCloseTo(-1000 + Math.log(2), 10);
  expect(se).toBeCloseTo(0.5, 10);
  expect(logMeanExp([-Infinity, -Infinity]).value).toBe(-Infinity);
  expect(
    moments([
      [0, 4],
      [2, 0],
    ]),
  ).toEqual({ mean: of(1, 2), covariance: of(2, -4, -4, 8) });
});

function solve(slopes, start, from, to, maxStep = Infinity) {
  const settings = { relativeTolerance: 1e-9, absoluteTolerance: 1e-12, maxStep, maxSteps: 5000 };
  const y = of(...start);
  return new OdeSolver(y.length, (t, x, out) => out.set(slopes(t, x)), settings).solve(y, from, to) ? y[0] : 'failed';
}

test.each([
  ['logistic growth', (_, [y]) => [y * (1 - y)], [0.01], 0, 6, 1 / (1 + 99 * Math.exp(-6))],
  ['an oscillator', (_, [x, v]) => [v, -x], [1, 0], 0, 30, Math.cos(30)],
  ['a forced equation', (t, [y]) => [y * Math.cos(t)], [1], -2, 9, Math.exp(Math.sin(9) + Math.sin(2))],
  ['a switch', (t) => [Number(t > 1.3)], [1], 0, 2, 1.7],
  ['a draining tank', (_, [y]) => [-Math.sqrt(y)], [1], 0, 1.99, 0.005 ** 2],
  ['no time at all', () => [1], [3], 2, 2, 3],
  ['a gap of one rounding error', () => [1], [3], 0.3, 0.1 + 0.2, 3],
])('the ODE solver follows %s', (_, slopes, start, from, to, wanted) => {
  expect(solve(slopes, start, from, to)).toBeCloseTo(wanted, 6);
});

test('a longest step keeps the solver from passing over a pulse', () => {
  expect(solve((t) => [Math.exp(-(((t - 37) / 0.1) ** 2))], [0], 0, 1000, 0.1)).toBeCloseTo(
    0.1 * Math.sqrt(Math.PI),
    7,
  );
});

test.each([
  ['a pole', (_, [y]) => [y * y]],
  ['overflow', () => [1e307]],
  ['a NaN', (t) => [Math.sqrt(1 - t)]],
])('the ODE solver gives up on %s', (_, slopes) => {
  expect(solve(slopes, [1], 0, 100)).toBe('failed');
});
