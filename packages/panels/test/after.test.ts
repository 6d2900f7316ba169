import { compileModel } from '@motes/compiler';
import { toSeries } from '@motes/core';
import { createProblem, fit, forecast, reweight, simulate } from '@motes/fit';
import { describe, expect, it } from 'vitest';
import { expectMoments, expectNear, growthModel, refusal } from './support.js';

describe('a panel before and after a fit', () => {
  it('simulates independent units that keep their effects', async () => {
    const model = await compileModel(growthModel().replace('covariate start unit', 'const start = 0'));
    const { units, times, paths } = simulate(model, { mu: 1, s: 2 }, { units: 500, times: [1, 2], seed: 1 });
    const [{ states, observations }] = paths;
    expect([units.names[499], units.starts[500], times[2]]).toEqual(['500', 1000, 1]);
    const atRow = (values, row) => [...values.filter((_, k) => k % 2 === row)];
    expect(atRow(states[1], 0)).toEqual(atRow(states[1], 1));
    expectMoments(atRow(observations[0], 1), { mean: 2, sd: Math.sqrt(16 + 0.5 + 0.16) });
  });

  it('forecasts each unit from its own last row, with its own effect and covariate', async () => {
    const model = `unit pot\nparam mu ~ Normal(mean = 0, sd = 2)\ncovariate feed unit
effect b ~ Normal(mean = mu, sd = 1)\nstate x = 0\nnext x = x + b + feed\nobserve y ~ Normal(mean = x, sd = 0.01)`;
    const problem = await createProblem(model, {
      pot: ['a', 'a', 'b'],
      time: [1, 2, 5],
      feed: [0, null, 10],
      y: [1, 2, 45],
    });
    const result = await fit(problem, {
      method: 'hierarchical-pmmh',
      seed: 1,
      ess: 100,
      options: { quantities: false },
    });
    const { rows } = await forecast(problem, result, { horizon: 2, paths: 50 });
    expect(
      rows.filter(({ name }) => name === 'y').map(({ unit, time, mean }) => [unit, time, Math.round(mean)]),
    ).toEqual([
      ['a', 3, 3],
      ['a', 4, 4],
      ['b', 6, 54],
      ['b', 7, 63],
    ]);
    const future = toSeries(problem.model.schema, { pot: ['c'], time: [9], feed: [1], y: [null] });
    expect((await refusal(() => forecast(problem, result, { horizon: 2, future }))).message).toContain('pot "c"');
  });

  it('predicts new rows of a model without time, and reweights the effects too', async () => {
    const text = (mean) => `unit g\nparam a ~ Normal(mean = ${mean}, sd = 1)\ncovariate x
effect b ~ Normal(mean = a, sd = 1)\nobserve y ~ Normal(mean = b * x, sd = 1)`;
    const problem = await createProblem(text(0), { g: ['u'], x: [1], y: [3] });
    const result = await fit(problem, { method: 'hierarchical-pmmh', seed: 1, ess: 1000 });
    const future = toSeries(problem.model.schema, { g: ['u'], x: [10], y: [null] });
    const { paths } = await forecast(problem, result, { horizon: 1, future, paths: 200 });
    expectMoments(
      paths.map(({ observations }) => observations[0][0]),
      { mean: 20, sd: Math.sqrt(200 / 3 + 1) },
      150,
    );
    const { parameters } = reweight(problem, result, (await compileModel(text(0.75))).parameters);
    expectNear(parameters['b[u]'].mean, 2.25, Math.sqrt(2 / 3 / 600));
  });
});
