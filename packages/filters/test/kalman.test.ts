import { compileModel } from '@motes/compiler';
import { stream } from '@motes/math';
import { describe, expect, it } from 'vitest';
import { expectMean, expectMoments, free, refusal } from '../../compiler/test/support.js';
import { combine, condition, covariance, filtersFor, NO_PARAMETERS, normals } from './support.js';

const key = [1, 2, 3, 4];
const likelihood = async (text, times, data) =>
  (await filtersFor(text, times, data))('kalman').estimate(NO_PARAMETERS, key).logLikelihood;

describe('an Euler model with shared noise, a covariate, blanks and an exact column', async () => {
  const times = [0, 0.7, 1, 2.2, 3];
  const data = { u: [0.3, null, 1.1, null, -0.4], v: [null, 2, 2.5, null, 4], c: [1, -1, 0.5, 2, 0] };
  const kalman = (
    await filtersFor(
      `dynamics euler step 0.5
      ${free('k')}
      covariate c constant
      state x ~ Normal(mean = 1, sd = 2)
      state y ~ Normal(mean = x / 2, sd = 1)
      d x = (c - k * x) * dt + 0.5 * dW1
      d y = (x + t) * dt - 0.3 * dW1 + 0.4 * dW2
      observe u ~ Normal(mean = x + c, sd = 0.5 + t)
      observe v = 3 * y - x`,
      times,
      data,
    )
  )('kalman');

  function joint(k) {
    const z = normals();
    let x = combine([1, [1]], [2, z()]);
    let y = combine([0.5, x], [1, z()]);
    const [observed, states] = [[], []];
    for (const [row, steps] of [0, 2, 1, 3, 2].entries()) {
      const h = (times[row] - times[row - 1]) / steps;
      for (let step = 0; step < steps; step++) {
        const [first, second] = [z(), z()].map((noise) => combine([Math.sqrt(h), noise]));
        y = combine([1, y], [h, x], [h, [times[row - 1] + step * h]], [-0.3, first], [0.4, second]);
        x = combine([1 - k * h, x], [h, [data.c[row - 1]]], [0.5, first]);
      }
      observed.push([combine([1, x], [1, [data.c[row]]], [0.5 + times[row], z()]), data.u[row]]);
      observed.push([combine([3, y], [-1, x]), data.v[row]]);
      states.push(x, y);
    }
    return { observed, ...condition(observed, states) };
  }

  it('has the density of the joint Gaussian, row by row', () => {
    for (const k of [0.4, -1, 0.4]) {
      const { observed, logDensity } = joint(k);
      expect(kalman.estimate(Float64Array.of(k), key).logLikelihood).toBeCloseTo(logDensity, 10);
      const upTo = (rows) => condition(observed.slice(0, 2 * rows)).logDensity;
      for (const [row, increment] of kalman.trace(Float64Array.of(k), key).increments.entries())
        expect(increment).toBeCloseTo(upTo(row + 1) - upTo(row), 10);
    }
  });

  it('draws paths from the smoothing law', () => {
    const rng = stream('paths');
    const paths = Array.from({ length: 4000 }, () =>
      kalman.path(Float64Array.of(0.4), rng.key()).flatMap((states) => [...states]),
    );
    const { given } = joint(0.4);
    for (const [i, a] of given.entries()) {
      expectMoments(
        paths.map((path) => path[i]),
        a[0],
        covariance(a, a),
      );
      if (i < 2) continue;
      const b = given[i - 2];
      expectMean(
        paths.map((path) => (path[i] - a[0]) * (path[i - 2] - b[0])),
        covariance(a, b),
      );
    }
    expect(paths.every((path) => Math.abs(3 * path[3] - path[2] - 2) < 1e-6)).toBe(true);
  });
});

it('follows the sum and the latest value of a draw', async () => {
  const z = normals();
  const e = [1, 2, 3, 4, 5].map(() => combine([1, [1]], [2, z()]));
  const { logDensity } = condition([
    [combine([1, e[2]], [1, e[3]], [1, e[4]], [1, z()]), 4],
    [combine([1, e[4]], ...e.map((each) => [1, each]), [1, z()]), 3],
  ]);
  const text = `state x = 0
    draw e ~ Normal(mean = 1, sd = 2)
    next x = x + e
    observe total ~ Normal(mean = count(e), sd = 1)
    observe level ~ Normal(mean = x + e, sd = 1)`;
  expect(await likelihood(text, [2, 5], { total: [null, 4], level: [null, 3] })).toBeCloseTo(logDensity, 10);
});

it.each([1, 1e4, 1e7, 1e9, 1e12])('stays accurate from an initial sd of %d', async (sd) => {
  const y = [1.3, 0.2, 2.9, 1];
  const text = `state x ~ Normal(mean = 0, sd = ${sd})\nobserve y ~ Normal(mean = x, sd = 0.7)`;
  const spread = y.reduce((sum, value) => sum + (value - 1.35) ** 2, 0) / 0.49;
  const total = 0.49 + 4 * sd ** 2;
  const truth =
    -0.5 * (4 * Math.log(2 * Math.PI) + 3 * Math.log(0.49) + Math.log(total) + spread + (4 * 1.35 ** 2) / total);
  expect(await likelihood(text, [1, 2, 3, 4], { y })).toBeCloseTo(truth, 6);
});

it('learns nothing from an exact observation of what it knows, unless that disagrees', async () => {
  const text = 'state x ~ Normal(mean = 0.1, sd = 0.7)\nobserve y = 3 * x + 0.2';
  const first = -0.5 * (0.5 / 2.1) ** 2 - Math.log(2.1 * Math.sqrt(2 * Math.PI));
  expect(await likelihood(text, [1, 2], { y: [0, 0] })).toBeCloseTo(first, 12);
  const kalman = (await filtersFor(text, [1, 2, 3], { y: [0, 0.1, 0] }))('kalman');
  expect(kalman.estimate(NO_PARAMETERS, key)).toMatchObject({ logLikelihood: -Infinity, collapsedAt: 1 });
  expect(() => kalman.path(NO_PARAMETERS, key)).toThrow(/no path/);
});

it('reports an impossible argument', async () => {
  const text = `${free('s')}\nstate x = 0\nnext x ~ Normal(mean = x, sd = s)\nobserve y ~ Normal(mean = x, sd = 1)`;
  const kalman = (await filtersFor(text, [1], { y: [0] }))('kalman');
  expect((await refusal(() => kalman.estimate(Float64Array.of(-1), key))).message).toMatch(/sd of Normal is -1/);
});

it.each([
  ['start', 'state x ~ Uniform(min = 0, max = 1)'],
  ['start', 'state x ~ Normal(mean = 0, sd = 1) in [0, inf]'],
  ['step', 'next x ~ Normal(mean = sin(x), sd = 1)'],
  ['step', 'next x ~ Normal(mean = if(x > 0, x, 0), sd = 1)'],
  ['step', 'next x ~ Normal(mean = 0, sd = abs(x))'],
  ['step', 'next x ~ StudentT(df = 3, location = x)'],
  ['step', 'draw e ~ Normal(mean = 0, sd = 1)\nnext x = e * e'],
  ['step', 'dynamics euler step 1\nd x = x * dW'],
  ['step', 'dynamics euler step 1\nd x = dW\ndomain x in [-9, inf]'],
  ['step', 'dynamics langevin step 1\nreaction -> x @ 5'],
  ['look', 'observe y ~ Normal(mean = x^2, sd = 1)'],
  ['look', 'observe y ~ Normal(mean = 0, sd = exp(x))'],
  ['look', 'observe y ~ Normal(mean = x, sd = 1) in [0, inf]'],
  ['look', 'observe y ~ LogNormal(meanlog = x, sdlog = 1)'],
  ['look', 'observe y = round(x)'],
])('does not take a model for linear-Gaussian with the %s "%s"', async (part, line) => {
  const linear = {
    start: 'state x ~ Normal(mean = 0, sd = 1)',
    step: 'next x ~ Normal(mean = x, sd = 1)',
    look: 'observe y ~ Normal(mean = x, sd = 1)',
  };
  const model = await compileModel(Object.values({ ...linear, [part]: line }).join('\n'));
  expect(model.lacks('linear-gaussian')).toBeTypeOf('string');
});
