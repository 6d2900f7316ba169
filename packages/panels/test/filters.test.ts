import { type PausedRun, splitUnits } from '@motes/core';
import { createProblem, loglik } from '@motes/fit';
import { stream } from '@motes/math';
import { describe, expect, it } from 'vitest';
import { createEstimator } from '../../fit/src/recipe.js';
import { expectNear, growthLikelihood, growthModel, growthUnits, refusal, tableOf } from './support.js';

const units = growthUnits(5);
const problem = await createProblem(growthModel(), tableOf(units));
const theta = Float64Array.of(0.8, 1.2);
const rng = stream('panel filters');
const estimatorOf = (filter, more = {}) => createEstimator(problem, { filter, particles: 64, options: {}, ...more });

describe('a filter on a panel', () => {
  it.each(['kalman', 'lna'])('%s gives the closed form', (filter) => {
    expect(loglik(problem, { mu: 0.8, s: 1.2 }, { filter, repeats: 1 }).logLikelihood).toBeCloseTo(
      growthLikelihood(units, 0.8, 1.2),
      4,
    );
  });

  it.each([
    ['mixed-effects', 0.5, 1],
    ['mixed-effects', 3, 1],
    ['mixed-effects', 3, 0.33],
    ['auxiliary', 1, 'auto'],
  ])('%s is unbiased at an sd of %s, with threshold %s', (filter, s, threshold) => {
    const options = { filter, options: { threshold }, particles: 256, repeats: 200, seed: 1 };
    const { logLikelihood, se } = loglik(problem, { mu: 0.8, s }, options);
    expectNear(logLikelihood, growthLikelihood(units, 0.8, s), se);
  });

  it('gives units with the same data noise of their own', async () => {
    const twins = await createProblem(growthModel(), tableOf([units[0], { ...units[0], name: 'twin' }]));
    const { increments } = createEstimator(twins, { filter: 'bootstrap', particles: 8, options: {} }).trace(
      theta,
      rng.key(),
    );
    expect(increments[0]).not.toBe(increments[2]);
  });

  it('makes the same run for an estimate, a trace, a limit on the rows and a paused run', () => {
    const [estimator, key] = [estimatorOf('bootstrap'), rng.key()];
    const { increments } = estimator.trace(theta, key);
    let paused: PausedRun | undefined;
    for (const rows of [1, 2, 3, 9, 10, increments.length]) {
      const sum = increments.slice(0, rows).reduce((a, b) => a + b);
      paused = estimator.extend(theta, key, rows, paused);
      expect(paused.logLikelihood).toBeCloseTo(sum, 10);
      expect(estimator.estimate(theta, key, { rows, floor: sum - 1e-3 }).logLikelihood).toBeCloseTo(sum, 10);
    }
  });

  it('keeps each effect with its lineage', () => {
    const betas = estimatorOf('mixed-effects', { options: { threshold: 1 } })
      .path(theta, rng.key())
      .map((states) => states[1]);
    expect(betas).toHaveLength(problem.series.times.length);
    expect(new Set(betas).size).toBe(units.length);
  });

  it.each([
    ['all', 5],
    ['block', 1],
  ])('repeats a run from its stored noise, and under refresh=%s moves that of %s units', (refresh, moved) => {
    const estimator = estimatorOf('mixed-effects', { correlation: 0.8, options: { refresh } });
    const first = estimator.trace(theta, rng.key());
    const from = estimator.keepNoise();
    expect(estimator.estimate(theta, { key: rng.key(), correlation: 1, from }).logLikelihood).toBe(first.logLikelihood);
    const { increments } = estimator.trace(theta, { key: rng.key(), correlation: 0.8, from });
    expect(
      problem.series.units.starts.slice(0, -1).filter((row) => increments[row] !== first.increments[row]),
    ).toHaveLength(moved);
  });

  it('sums the surrogate and its gradient over the units', () => {
    const surrogate = problem.registry
      .get('surrogate', 'lna')
      .create({ ...problem, options: { surrogateTolerance: 1e-8 } });
    const { logLikelihood, gradient } = surrogate.evaluate({ theta }, undefined, 'full');
    expect(logLikelihood).toBeCloseTo(growthLikelihood(units, 0.8, 1.2), 5);
    expect(gradient[1]).toBeCloseTo(
      (growthLikelihood(units, 0.8, 1.2001) - growthLikelihood(units, 0.8, 1.1999)) / 2e-4,
      4,
    );
  });

  it('names the unit in a collapse, in a fault and by time', async () => {
    const data = { pot: ['a', 'b', 'b'], n: [3, 3, 3], y: [1, 2, 4] };
    const counts = await createProblem(
      'unit pot\nparam p ~ Beta(a = 1, b = 1)\ncovariate n\nobserve y ~ Binomial(n = n, p = p)',
      data,
    );
    const { warnings, byTime } = loglik(counts, { p: 0.5 }, { byTime: true, repeats: 1 });
    expect(warnings[0]).toContain('at row 2 of pot "b": y is 4');
    expect(byTime[1]).toMatchObject({ unit: 'b', time: '1', increment: expect.closeTo(Math.log(3 / 8)) });
    splitUnits(counts.series)[1].columns[1][0] = 2.5;
    expect((await refusal(() => loglik(counts, { p: 0.5 }))).message).toMatch(/pot: "b"$/);
  });
});
