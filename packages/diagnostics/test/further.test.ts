import {
  autocorrelationTime,
  brooksGelman,
  gelmanRubin,
  geweke,
  mahalanobisDistance,
  multivariateEss,
  overlapIndex,
  posteriorCdf,
  scaledRmse,
} from '@motes/diagnostics';
import { drawGamma, normalCdf, stream } from '@motes/math';
import { expect, test } from 'vitest';
import { autoregressive, mapDraws } from './cases.js';
import { quantities } from './comparison-cases.js';
import expected from './fixtures/comparison.json';
import { expectClose } from './reference.js';

test('Gelman-Rubin, Brooks-Gelman and Geweke agree with coda', () => {
  expectClose(quantities.map(gelmanRubin), expected.gelmanRubin);
  expect(brooksGelman(quantities)).toBeCloseTo(expected.brooksGelman, 9);
  expectClose(quantities.flatMap(geweke), expected.geweke.flat());
});

test('Brooks-Gelman scales by the number of chains, and not of quantities', () => {
  // W = 2, and the variance of the means is 8.
  expect(brooksGelman([[Float64Array.of(-1, 1), Float64Array.of(3, 5)]])).toBeCloseTo(Math.sqrt(0.5 + 1.5 * 4), 9);
});

test('multivariate ESS and autocorrelation time of mixed autoregressions', () => {
  const slopes = [0.95, 0.5, 0];
  const [a, b, c] = slopes.map((phi) => autoregressive(`joint ${phi}`, 4, 20_000, phi));
  const mixed = [a, mapDraws(b, (x, k, i) => x + 3 * a[k][i]), mapDraws(c, (x, k, i) => 1e-3 * (x - b[k][i]))];
  const exact = 80_000 * Math.cbrt(slopes.reduce((product, phi) => (product * (1 - phi)) / (1 + phi), 1));
  // About 200 batches of 3 quantities give an sd of √(2 / 600).
  expect(Math.abs(Math.log(multivariateEss(mixed) / exact))).toBeLessThan(3 * Math.sqrt(2 / 600));
  expect(Math.abs(autocorrelationTime(b) / 3 - 1)).toBeLessThan(0.1);
});

test('the multivariate ESS is not flattered by sticky chains, and is NaN for chains that disagree', () => {
  const sticky = Array.from({ length: 10 }, (_, k) => autoregressive(`sticky ${k}`, 4, 4000, 0.95));
  expect(Math.abs(Math.log(multivariateEss(sticky) / (16_000 / 39)))).toBeLessThan(0.3);
  expect(multivariateEss([mapDraws(sticky[0], (x, chain) => x + 10 * chain)])).toBeNaN();
  expect(multivariateEss([sticky[0], mapDraws(sticky[0], () => 1)])).toBeNaN();
});

test('overlap', () => {
  const [a, b] = ['a', 'b'].map((seed) => autoregressive(seed, 2, 10_000, 0));
  const rng = stream('gamma');
  const gamma = mapDraws(a, () => (drawGamma(rng, 12.96) - 12.96) / 3.6);
  expect(
    Math.abs(
      overlapIndex(
        a,
        mapDraws(b, (x) => x + 1),
      ) -
        2 * normalCdf(-0.5),
    ),
  ).toBeLessThan(0.02);
  expect(Math.abs(overlapIndex(gamma, b) - 0.9287)).toBeLessThan(0.02);
  expect(
    overlapIndex(
      a,
      mapDraws(b, (x) => x + 20),
    ),
  ).toBe(0);
  const skewed = mapDraws(a, (x) => Math.exp(2 * x));
  expect(overlapIndex(skewed, skewed)).toBeGreaterThan(0.995);
  const constant = mapDraws(a, () => 0.1);
  expect([overlapIndex(constant, constant), overlapIndex(a, constant)]).toEqual([1, 0]);
});

test('recovery measures', () => {
  const [x, y] = [
    [Float64Array.of(2, -2), Float64Array.of(1, -1)],
    [Float64Array.of(2, -2), Float64Array.of(-1, 1)],
  ];
  expect(posteriorCdf(x, 1.5)).toBe(0.75);
  expect(mahalanobisDistance([x, y], [1, 1])).toBeCloseTo(Math.sqrt(6 / 16), 12);
  expect(mahalanobisDistance([x, x], [1, 0])).toBeNaN();
  expect(
    scaledRmse(
      [
        [11, 80],
        [10, 100],
      ],
      [
        [10, 100],
        [10, 100],
      ],
    ),
  ).toBeCloseTo(Math.sqrt(0.05 / 2), 12);
});
