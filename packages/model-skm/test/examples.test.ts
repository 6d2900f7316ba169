import { compileModel } from '@motes/compiler';
import { skmPlugins } from '@motes/model-skm';
import { expect, test } from 'vitest';
import { expectMoments, expectNear, runModel } from '../../compiler/test/support.js';
import { load, logLikelihood } from './support.js';

/** An example, with the true values that its comment states. */
async function withTruth(id, settings = {}) {
  const loaded = await load(skmPlugins, id, settings);
  const [line] = loaded.example.model.match(/True values?:.*/);
  const stated = new Map(
    [...line.matchAll(/(\w+) = (\d+(?:\.\d+)?)/g)].map(([, name, value]) => [name, Number(value)]),
  );
  const { names } = loaded.model.parameters;
  expect([...stated.keys()]).toEqual(expect.arrayContaining(names));
  return { ...loaded, truth: Float64Array.from(names, (name) => stated.get(name)) };
}

const ROWS = {
  'immigration-death': 101,
  'birth-death': 51,
  'lotka-volterra': 51,
  'lotka-volterra-jump': 50,
  'autoregulatory-two-species': 101,
  'prokaryotic-autoregulation': 100,
  'square-root-diffusion': 101,
  'aphid-leaf': 8,
  'production-degradation': 10,
  'michaelis-menten': 20,
  schlogl: 16,
  repressilator: 20,
};

test.each(skmPlugins.map(({ id }) => id))(
  '%s compiles, reads its data and has its truth within the prior',
  async (id) => {
    const { example, model, series, truth } = await withTruth(id);
    expect(series.times.length).toBe(ROWS[id]);
    expect(model.parameters.logPrior(truth)).toBeGreaterThan(-Infinity);
    expect(example.model).toMatch(/^boundary /m);
    expect(example.summary).toContain('simulated data');
  },
);

test.each([
  ['birth-death', 300],
  ['lotka-volterra', 300],
  ['lotka-volterra-jump', 100],
  // Unguided particles cannot follow the rise at time 73.
  ['autoregulatory-two-species', 2000, { rows: 73 }],
  ['prokaryotic-autoregulation', 1000],
  ['square-root-diffusion', 300],
  ['aphid-leaf', 500],
  ['michaelis-menten', 100],
  ['repressilator', 1000],
])('the data of %s favour the true values over a third and three times as much', async (id, particles, limits = {}) => {
  const loaded = await withTruth(id);
  const [low, middle, high] = [1 / 3, 1, 3].map((factor) =>
    logLikelihood(
      loaded,
      loaded.truth.map((value) => factor * value),
      particles,
      1,
      limits,
    ),
  );
  expect(middle).toBeGreaterThan(Math.max(low, high));
});

test('the immigration-death counts settle to Poisson(5)', async () => {
  const { series } = await withTruth('immigration-death');
  // Rows three apart have a correlation of 0.09.
  expectMoments(
    series.columns[0].filter((_, row) => row >= 12 && row % 3 === 0),
    5,
    5,
  );
});

test("the prior of growth in the two-species network is the paper's prior of c5", async () => {
  const { example, model } = await withTruth('autoregulatory-two-species');
  const published = await compileModel(
    example.model.replace(/^param growth .*\nlet c5 .*/m, 'param c5 ~ Gamma(shape = 0.1, rate = 0.1)'),
  );
  expect(published.parameters.names).toEqual(['c1', 'c2', 'c3', 'c4', 'c5']);
  for (const [c1, c3, c5] of [
    [10, 0.1, 0.008],
    [4, 1e-9, 0.001],
    [17, 2, 3],
  ]) {
    const level = c1 / (c3 + 0.02);
    expect(model.parameters.logPrior(Float64Array.of(c1, 0.1, c3, 0.7, c5 * level)) + Math.log(level)).toBeCloseTo(
      published.parameters.logPrior(Float64Array.of(c1, 0.1, c3, 0.7, c5)),
      10,
    );
  }
});

test("Schlögl's likelihood is that of a grid filter for the same step and boundary rule", async () => {
  const loaded = await withTruth('schlogl');
  const value = logLikelihood(loaded, loaded.truth, 5000, 8);
  // One estimate has a variance of about 0.12.
  expectNear(value, -99.85, Math.sqrt(0.12 / 8));
});

test('production-degradation has the posterior of the stationary density', async () => {
  const { model, series } = await withTruth('production-degradation');
  const grid = Array.from({ length: 9 }, (_, k) => 0.88 + 0.032 * k);
  // Each datum's density is that of the last Euler step, averaged over paths that stop one step short.
  const likelihoods = grid.map((k1) => {
    const { X } = runModel(model, { times: [series.times[0] - 1], theta: [k1], size: 10_000 }).last;
    const step = (x, y) => Math.exp(-((y - 0.99 * x - k1) ** 2) / (2 * (k1 + 0.01 * x))) / Math.sqrt(k1 + 0.01 * x);
    return series.columns[0].reduce((product, y) => product * X.reduce((sum, x) => sum + step(x, y), 0), 1);
  });
  const total = likelihoods.reduce((a, b) => a + b);
  const expectation = (f) => grid.reduce((sum, k1, k) => sum + (f(k1) * likelihoods[k]) / total, 0);
  const mean = expectation((k1) => k1);
  const sd = Math.sqrt(expectation((k1) => (k1 - mean) ** 2));
  // Each likelihood has a relative error of about 0.09.
  expectNear(mean, 1.00528, 0.0011);
  expectNear(sd, 0.0317, 0.0007);
});
