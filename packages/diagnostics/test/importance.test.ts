import { paretoSmooth, summarise, weightedSummary } from '@motes/diagnostics';
import { normalQuantile } from '@motes/math';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { autoregressive, ratioCases } from './cases.js';
import expected from './fixtures/expected.json';
import { expectClose } from './reference.js';

const settings = { seed: 1, numRuns: 60 };
const anyDraws = fc
  .tuple(fc.nat(), fc.integer({ min: 2, max: 600 }))
  .map(([seed, length]) => autoregressive(seed, 1, length, 0)[0]);

describe("R's loo", () => {
  test.each(Object.keys(ratioCases))('%s', (name) => {
    const { weights, paretoK, ess } = paretoSmooth(ratioCases[name].logRatios, ratioCases[name].efficiency);
    const meanPlace = weights.reduce((sum, weight, i) => sum + weight * (i + 1), 0);
    expectClose({ paretoK, ess, first: weights[0], largest: Math.max(...weights), meanPlace }, expected.ratios[name]);
  });
});

describe('paretoSmooth', () => {
  test('reweights Normal(0, 1) to Normal(0.5, 0.8)', () => {
    const [mean, sd, count] = [0.5, 0.8, 100_000];
    const [draws] = autoregressive('reweight', 1, count, 0);
    const { weights, paretoK, ess } = paretoSmooth(draws.map((x) => (x * x - ((x - mean) / sd) ** 2) / 2));
    const trueEss = count * sd * Math.sqrt(2 - sd * sd) * Math.exp(-(mean * mean) / (2 - sd * sd));
    expectClose({ ess }, { ess: trueEss }, 4 / Math.sqrt(count));
    expect(paretoK).toBeLessThan(0);
    const summary = weightedSummary(draws, weights);
    const reach = sd * normalQuantile(0.975);
    // Each value comes with its standard error for independent draws, in units of sd / sqrt(n).
    const truth = {
      mean: [mean, 1],
      sd: [sd, 0.71],
      median: [mean, 1.25],
      q025: [mean - reach, 2.67],
      q975: [mean + reach, 2.67],
    };
    for (const [key, [value, error]] of Object.entries(truth)) {
      expect(Math.abs(summary[key] - value), key).toBeLessThan((4 * error * sd) / Math.sqrt(trueEss));
    }
  });

  test.each([0.2, 0.7, 1.5])('finds the shape %f of a Pareto tail', (shape) => {
    const count = 40_000;
    const logRatios = Float64Array.from({ length: count }, (_, i) => -shape * Math.log((i + 0.5) / count));
    // Exact quantiles leave no noise, only the prior's pull on a tail of 600 and a bias of order 1 / 600.
    const standardError = (1 + shape) / Math.sqrt(600);
    expect(Math.abs(paretoSmooth(logRatios).paretoK - (600 * shape + 5) / 610)).toBeLessThan(standardError / 5);
  });

  test('keeps the order of the ratios, sums to one and ignores a constant factor', () => {
    const property = fc.property(anyDraws, (draws) => {
      const { weights, paretoK, ess } = paretoSmooth(draws.sort());
      expect(weights).toEqual(weights.toSorted());
      expect(weights.reduce((a, b) => a + b)).toBeCloseTo(1, 12);
      expectClose(paretoSmooth(draws.map((x) => x + 1000)), { paretoK, ess }, 1e-6);
    });
    fc.assert(property, settings);
  });

  test('gives impossible draws no weight and no say, however many there are', () => {
    const property = fc.property(anyDraws, fc.nat(10_000), (draws, count) => {
      const alone = paretoSmooth(draws);
      const { weights, paretoK, ess } = paretoSmooth([...Array(count).fill(-Infinity), ...draws]);
      expect(weights.findIndex((weight) => weight !== 0)).toBe(count);
      expect({ weights: weights.slice(count), paretoK, ess }).toEqual(alone);
    });
    fc.assert(property, settings);
  });

  test('refuses bad input', () => {
    expect(() => paretoSmooth([0, Number.NaN])).toThrow('ratio 2 is NaN');
    expect(() => paretoSmooth([Infinity, 0])).toThrow('ratio 1 is Infinity');
    expect(() => paretoSmooth([-Infinity])).toThrow('No draw');
    expect(() => paretoSmooth([])).toThrow('No draw');
    expect(() => paretoSmooth([0, 1], Number.NaN)).toThrow('efficiency is NaN');
  });
});

describe('weightedSummary', () => {
  test('is the plain summary for equal weights, in any units', () => {
    const property = fc.property(anyDraws, fc.constantFrom(1e-200, 1, 1e200), (standard, unit) => {
      const draws = standard.map((x) => unit * (10 + x));
      const { mean, sd, q025, median, q975 } = summarise([draws]);
      expectClose(weightedSummary(draws, Array(draws.length).fill(unit)), { mean, sd, q025, median, q975 });
    });
    fc.assert(property, settings);
  });

  test('matches a case worked on paper', () => {
    // The ESS is 1.6, so the median's window runs from 3/16 to 13/16, and a tenth of it lies below 1/4.
    expectClose(weightedSummary([4, 0], [3, 1]), { mean: 3, sd: Math.sqrt(8), median: 3.6 });
  });

  test('ignores values of no weight, and next to none', () => {
    expectClose(weightedSummary([1, Number.NaN, 2, 1e3], [1, 0, 1, 1e-30]), weightedSummary([1, 2], [1, 1]));
    expect(weightedSummary([5, 7], [0, 2])).toEqual({ mean: 7, sd: Number.NaN, q025: 7, median: 7, q975: 7 });
  });

  test('gives NaN throughout if a value that counts is NaN', () => {
    expect(Object.values(weightedSummary([1, 2, 3, Number.NaN], [1, 1, 1, 1]))).toEqual(Array(5).fill(Number.NaN));
  });

  test('refuses bad weights', () => {
    expect(() => weightedSummary([1, 2], [1])).toThrow('2 values but 1 weights');
    expect(() => weightedSummary([1, 2], [1, -1])).toThrow('Weight 2 is -1');
    expect(() => weightedSummary([1, 2], [0, 0])).toThrow('No weight');
  });
});
