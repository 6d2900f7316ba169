import { compileModel } from '@motes/compiler';
import { stateSpacePlugins } from '@motes/model-state-space';
import { expect, test } from 'vitest';
import { expectMean, expectMoments, runModel } from '../../compiler/test/support.js';
import { withTruth } from '../../model-seal/test/support.js';
import { load, logLikelihood } from '../../model-skm/test/support.js';

const ROWS = {
  'linear-gaussian': 250,
  'gaussian-random-walk': 250,
  'stochastic-volatility': 500,
  'stochastic-volatility-scaled': 67,
  'nonlinear-sine': 50,
  'nonlinear-sine-cosine': 50,
  'earthquake-counts': 108,
  'sir-gaussian-noise': 125,
  'seir-gaussian-noise': 125,
  'sir-poisson': 20,
};

test.each(stateSpacePlugins.filter(({ kind }) => kind === 'example').map(({ id }) => id))(
  'the data of %s favour the true values over a third and three times as much',
  async (id) => {
    const loaded = await withTruth(stateSpacePlugins, id);
    const { model, series, truth } = loaded;
    expect(series.times.length).toBe(ROWS[id]);
    expect(model.parameters.logPrior(truth)).toBeGreaterThan(-Infinity);
    const [low, middle, high] = [1 / 3, 1, 3].map((factor) => {
      // A persistence of 1 or more has no stationary start.
      const theta = truth.map((value, k) => (model.parameters.names[k] === 'phi' ? value : factor * value));
      return logLikelihood(loaded, theta, 500);
    });
    expect(middle).toBeGreaterThan(Math.max(low, high));
  },
);

test.each([
  ['linear-gaussian', [0.8, 1, Math.SQRT1_2], [0.44, -0.04, -1.53], 0.5],
  ['gaussian-random-walk', [1], [1, 3, 2], 1],
])('%s has the likelihood of a scalar Kalman filter', async (id, theta, y, noise) => {
  const phi = theta.length > 1 ? theta[0] : 1;
  let [mean, variance, exact] = [0, 0, 0];
  for (const value of y) {
    [mean, variance] = [phi * mean, phi ** 2 * variance + 1];
    const total = variance + noise;
    exact -= 0.5 * (Math.log(2 * Math.PI * total) + (value - mean) ** 2 / total);
    [mean, variance] = [mean + (variance / total) * (value - mean), (variance * noise) / total];
  }
  const { model } = await load(stateSpacePlugins, id);
  expect(model.lacks('linear-gaussian')).toBeUndefined();
  const { logWeights } = runModel(model, { times: [1, 2, 3], data: { y }, theta, size: 100_000 });
  expectMean(
    logWeights.map((log) => Math.exp(log - exact)),
    1,
  );
});

test('the sine model has its closed-form variance after one step', async () => {
  const { model } = await load(stateSpacePlugins, 'nonlinear-sine');
  const { last } = runModel(model, { theta: [0.7, 0.5, 1], size: 50_000 });
  expectMoments(last.x, 0, 0.49 + 1.4 * Math.exp(-0.5) + (1 - Math.exp(-2)) / 2 + 0.25);
});

test('the earthquake model can start from its stationary law', async () => {
  const plugin = stateSpacePlugins.find(({ kind, id }) => kind === 'model' && id === 'earthquake-counts');
  const model = await compileModel(plugin.create({ stationary: true }));
  expectMoments(runModel(model, { times: [1900], theta: [0.8, 0.3, 18], size: 20_000 }).last.x, 0, 0.25);
});

test('a shock to the infections moves people between s and i, and one to the recoveries does not', async () => {
  const { model } = await load(stateSpacePlugins, 'sir-gaussian-noise');
  const [beta, gamma, v, N, i] = [0.254, 0.111, 1.246, 5000, 0.002];
  const { last } = runModel(model, { theta: [beta, gamma, v], size: 20_000 });
  expectMoments(last.i, i + beta * i * (1 - i) ** v - gamma * i, (beta + gamma) / N ** 2);
  expectMoments(
    last.s.map((s, k) => s + last.i[k]),
    1 - gamma * i,
    gamma / N ** 2,
  );
});
