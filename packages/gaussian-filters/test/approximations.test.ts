import { describe, expect, it } from 'vitest';
import { expectNear } from '../../compiler/test/support.js';
import { filtersFor, KEY, NONE } from './support.js';

const logNormal = (y, mean, variance) => -0.5 * ((y - mean) ** 2 / variance + Math.log(2 * Math.PI * variance));

/** Large counts with linear means, for which every Gaussian filter is close to the truth. */
const population = await filtersFor(
  `state young ~ Poisson(mean = 2000)
  state waiting ~ Poisson(mean = 1500)
  state old ~ Poisson(mean = 3000)
  draw survivors ~ Binomial(n = old + waiting, p = 0.7)
  next old = survivors
  next waiting = young
  next young ~ Poisson(mean = 0.5 * survivors)
  observe y ~ Poisson(mean = young)`,
  [1, 2, 4, 5],
  { y: [1600, 1790, 1790, 1900] },
);
const reference = population('bootstrap', { particles: 50_000 }).estimate(NONE, KEY).logLikelihood;

it.each([
  ['moment-kalman', {}, 0.05],
  ['unscented-kalman', {}, 0.05],
  ['unscented-kalman', { counts: 'whole' }, 0.1],
  ['ensemble-kalman', { particles: 10_000 }, 0.15],
])('%s %o is close to the particle filter on large counts', (id, options, allowed) => {
  expect(Math.abs(population(id, options).estimate(NONE, KEY).logLikelihood - reference)).toBeLessThan(allowed);
});

describe('unscented-kalman', () => {
  it('has the exact moments of a sum of squares, in any number of dimensions', async () => {
    const filters = await filtersFor(
      `index k = 1..6
      state x[k] ~ Normal(mean = 1, sd = 0.5)
      state total = 0
      next total = sum(j in k, x[j]^2)
      observe y ~ Normal(mean = total, sd = 1)`,
      [1],
      { y: [9] },
    );
    const expected = logNormal(9, 6 * 1.25, 6 * (4 * 0.25 + 2 * 0.25 ** 2) + 1);
    expect(filters('unscented-kalman').estimate(NONE).logLikelihood).toBeCloseTo(expected, 10);
  });

  it('takes whole quantiles when asked', async () => {
    const filters = await filtersFor('state x = 10\nnext x ~ Binomial(n = x, p = 0.5)\nobserve y = x', [1], { y: [4] });
    // The quantiles at Φ(±√3) are 2 and 8, with a weight of 1/6 each.
    const at = (counts) => filters('unscented-kalman', { counts }).estimate(NONE).logLikelihood;
    expect(at('whole')).toBeCloseTo(logNormal(4, 5, 3), 10);
    expect(at('smooth')).toBeCloseTo(logNormal(4, 5, 2.5), 10);
  });
});

describe('ensemble-kalman', () => {
  it('keeps the species of a jump process whole and in their domain', async () => {
    const filters = await filtersFor(
      'state X = 8\nreaction X -> @ 0.5 * X\nreaction -> X @ 1\nobserve y ~ Normal(mean = X, sd = 1)',
      [1, 2, 3],
      { y: [3, 1, -0.5] },
    );
    const filter = filters('ensemble-kalman', { particles: 500 });
    expect(filter.estimate(NONE, KEY).logLikelihood).toBeGreaterThan(-Infinity);
    expect(filter.system.cloud.state(0).every((value) => Number.isInteger(value) && value >= 0)).toBe(true);
  });

  it('charges for the members that it loses', async () => {
    const filters = await filtersFor(
      `state x = 0
      next x ~ Normal(mean = x, sd = 1)
      domain x in [0, inf]
      boundary reject
      observe y ~ Normal(mean = x, sd = 1)`,
      [1, 2],
      { y: [null, 1] },
    );
    const { increments, outside } = filters('ensemble-kalman', { particles: 4000 }).trace(NONE, KEY);
    expectNear(Math.exp(increments[0]), 0.5, 0.5 / Math.sqrt(4000));
    expect(outside).toBeGreaterThan(1800);
  });
});
