import { compileModel } from '@motes/compiler';
import { check, createProblem } from '@motes/fit';
import { describe, expect, it } from 'vitest';
import { AR, AR_DATA, arPosterior, expectNear, logNormal, problemOf, quadrature } from './support.js';

describe('check', () => {
  it('says which methods apply, and what a fit needs', async () => {
    const result = await check(await problemOf(AR, AR_DATA), { seed: 1, filter: 'bootstrap' });
    expect(result).toMatchObject({ method: 'pmmh', rows: 8, warnings: [] });
    const applies = Object.fromEntries(result.methods.map((each) => [each.id, each.applies]));
    expect(applies).toMatchObject({ mh: false, lna: false, factorised: false, pmmh: true, kalman: true });
    expect(result.variance).toBeLessThan(2);
    expect(result.seconds).toBeGreaterThan(0);
    expectNear(result.centre.c, arPosterior().mean, arPosterior().sd / Math.sqrt(50));
  });

  it.each([
    [0.25, true],
    [0.01, false],
  ])('measures the bias of Euler steps of %d', async (step, matters) => {
    const text = (h) => `param k ~ Normal(mean = 1, sd = 1)
      state x = 10
      d x = -k * x * dt
      dynamics euler step ${h}
      observe y ~ Normal(mean = x, sd = 0.3)`;
    const posterior = (h) =>
      quadrature((k) => logNormal(k, 1, 1) + logNormal(3.7, 10 * (1 - k * h) ** (1 / h), 0.09), 0, 2)();
    const truth = (posterior(step / 2).mean - posterior(step).mean) / posterior(step).sd;
    const halved = await compileModel(text(step / 2));
    const { stepCheck, warnings } = await check(await problemOf(text(step), [3.7]), { seed: 1, halved });
    expect(stepCheck).toMatchObject({ step, matters, shift: { name: 'k' } });
    // The shift is to first order, and scaled by a pilot's rough sd.
    expect(Math.abs(stepCheck.shift.value / truth - 1)).toBeLessThan(0.35);
    expect(warnings.some((warning) => warning.includes(`--step ${step / 2}`))).toBe(matters);
  });

  it('warns of a long first window, unless a blank row closes it', async () => {
    const text =
      'param r ~ Exponential(rate = 1)\nstate X = 0\nreaction a: -> X @ r\nobserve y ~ Poisson(mean = count(a) + 0.1)';
    const warningsOf = async (data) => (await check(await createProblem(text, data), { seed: 1 })).warnings;
    expect((await warningsOf({ time: [10, 11, 12], y: [2, 1, 2] }))[0]).toMatch(/window of 10.*add a row at time 9/);
    expect(await warningsOf({ time: [9, 10, 11, 12], y: [null, 2, 1, 2] })).toEqual([]);
  });
});
