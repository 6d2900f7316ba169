import { compileModel } from '@motes/compiler';
import { toSeries } from '@motes/core';
import { loglik, simulate } from '@motes/fit';
import { describe, expect, it } from 'vitest';
import { AR, AR_DATA, expectMoments, expectNear, kalman, problemOf, refusal } from './support.js';

describe('loglik', () => {
  it('gives the Kalman likelihood, and its increments', async () => {
    const result = loglik(await problemOf(AR, AR_DATA), { c: 0.4 }, { byTime: true });
    expect(result).toMatchObject({ filter: 'kalman', se: 0, variance: 0 });
    expect(result.logLikelihood).toBeCloseTo(kalman(0.4).logLikelihood, 10);
    expect(result.byTime[0].increment).toBeCloseTo(kalman(0.4, AR_DATA.slice(0, 1)).logLikelihood, 10);
  });

  it('averages estimates, not their logs', async () => {
    const options = { filter: 'bootstrap', particles: 16, repeats: 5000, seed: 1 };
    const { logLikelihood, se, variance } = loglik(await problemOf(AR, AR_DATA), { c: 0.4 }, options);
    expect(variance / 2).toBeGreaterThan(10 * se);
    expectNear(logLikelihood, kalman(0.4).logLikelihood, se);
  });

  it('describes a collapse', async () => {
    const problem = await problemOf('state X = 5\nreaction X -> @ X\nobserve y = X', [3, 7]);
    const { logLikelihood, warnings } = loglik(problem, {}, { seed: 1 });
    expect(logLikelihood).toBe(-Infinity);
    expect(warnings[0]).toMatch(/^20 of 20 runs collapsed.*time 2: y is 7, and the particles predicted 0 to 3/);
  });

  it.each([
    [{}, 'missing-parameter'],
    [{ c: 1, k: 1 }, 'unknown-parameter'],
    [{ c: Number.NaN }, 'bad-value'],
  ])('refuses the values %j', async (values, code) => {
    expect((await refusal(async () => loglik(await problemOf(AR, AR_DATA), values))).code).toBe(code);
  });
});

describe('simulate', () => {
  it('sorts the times, and follows the law of the model over several batches', async () => {
    const { times, paths } = simulate(await compileModel(AR), { c: 1 }, { times: [2, 0, 1], paths: 5000, seed: 1 });
    const all = [...paths];
    expect([...times]).toEqual([0, 1, 2]);
    expect(new Set(all.map(({ states }) => states[0][2])).size).toBe(5000);
    expect([...paths].at(-1)).toEqual(all.at(-1));
    expectMoments(
      all.map(({ states }) => states[0][0]),
      { mean: 0, sd: 1 },
    );
    expectMoments(
      all.map(({ observations }) => observations[0][2]),
      { mean: 1.7, sd: Math.sqrt(0.49 * 1.49 + 1.49) },
    );
  });

  it("feeds each path's own observations to lag", async () => {
    const model = await compileModel('observe y ~ Normal(mean = 1 + lag(y, default = 0), sd = 1)');
    const { paths } = simulate(model, {}, { times: [1, 2, 3, 4], paths: 3000, seed: 1 });
    expectMoments(
      [...paths].map(({ observations }) => observations[0][3]),
      { mean: 4, sd: 2 },
    );
  });

  it('reads covariates, at added times too', async () => {
    const model = await compileModel('covariate u linear\nstate x = 0\nd x = u * dt');
    const series = toSeries(model.schema, { time: [0, 4], u: [0, 8] });
    const { times, paths } = simulate(model, {}, { series, times: [3, 1] });
    expect([...times]).toEqual([0, 1, 3, 4]);
    for (const [row, x] of [...paths][0].states[0].entries()) expect(x).toBeCloseTo(times[row] ** 2, 6);
    expect((await refusal(() => simulate(model, {}, { series, times: [5] }))).code).toBe('covariate-range');
  });

  it.each([
    [[1, -1], 'time-before-start'],
    [[1, 1], 'repeated-time'],
    [[0.5], 'fractional-time'],
    [undefined, 'no-times'],
  ])('refuses the times %j', async (times, code) => {
    expect((await refusal(async () => simulate(await compileModel(AR), { c: 1 }, { times }))).code).toBe(code);
  });
});
