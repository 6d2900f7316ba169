import { stream } from '@motes/math';
import { expect, it } from 'vitest';
import { count, differences, expectClose, expectUnbiased, filtersFor, gradientOf, KEY } from './support.js';

const THETA = Float64Array.of(0.6, 0.8, 0.5);
const PRIORS = ['a', 'b', 'c'].map((name) => `param ${name} ~ Uniform(min = 0.1, max = 1)`).join('\n');
const DATA = {
  id: [1, 1, 1, 2, 3, 3],
  time: [1, 2, 3, 1, 1, 4],
  y: [1, 0, null, 1, 0, 0],
  age: [0.5, -1, null, 2, 1, 0],
};
const panel = (text) => filtersFor(`unit id\ncovariate age\n${PRIORS}\n${text}`, DATA);
const LOGISTIC = 'observe y ~ Bernoulli(p = expit(x + c * age))';

const normal = (x, mean, sd) => Math.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * Math.sqrt(2 * Math.PI));

/** The logistic panel's log-likelihood by the midpoint rule. */
function byQuadrature(density) {
  const unit = (id) => {
    let total = 0;
    for (let x = -15 + 0.005; x < 15; x += 0.01) {
      const chance = (y, row) =>
        y === null || DATA.id[row] !== id ? 1 : 1 / (1 + Math.exp((1 - 2 * y) * (x + 0.5 * DATA.age[row])));
      total += 0.01 * density(x) * DATA.y.map(chance).reduce((p, q) => p * q);
    }
    return Math.log(total);
  };
  return unit(1) + unit(2) + unit(3);
}

function expectBothGradients(filter) {
  const { smooth } = filter;
  const rng = stream('normals');
  const normals = new Float64Array(smooth.normals).map(() => rng.normal());
  const [byTheta, byNormals] = [THETA.slice(), normals.slice()];
  const at = (theta, u) => smooth.evaluate(theta, u, THETA.slice(), normals.slice()).logLikelihood;
  expect(smooth.evaluate(THETA, normals, byTheta, byNormals).logLikelihood).toBeGreaterThan(-Infinity);
  expectClose(
    byTheta,
    differences((theta) => at(theta, normals), THETA),
    1e-6,
  );
  expectClose(
    byNormals,
    differences((u) => at(THETA, u), normals),
    1e-6,
  );
}

const MIXTURE = 'NormalMixture(weight = a, mean1 = 0, sd1 = b, mean2 = 4 * c, sd2 = c)';
const mixture = (x) => 0.6 * normal(x, 0, 0.8) + 0.4 * normal(x, 2, 0.5);

it.each([
  ['Normal(mean = a, sd = b)', (x) => normal(x, 0.6, 0.8)],
  [MIXTURE, mixture],
  ['Exponential(rate = b)', (x) => (x > 0 ? 0.8 * Math.exp(-0.8 * x) : 0)],
])('is unbiased and smooth for an effect from %s', async (law, density) => {
  const filter = await panel(`effect x ~ ${law}\n${LOGISTIC}`);
  for (const options of [{}, { importanceMean: 1, importanceSd: 2 }]) {
    for (const size of [5, 6]) expectBothGradients(filter('importance-sampling', size, options));
    expectUnbiased(filter('importance-sampling', 7, options), THETA, byQuadrature(density), 4000);
  }
});

it.each([
  'effect k ~ LogNormal(meanlog = -a, sdlog = b)\neffect s ~ Normal(mean = k, sd = c)\nstate x = s\nd x = -k * x * dt',
  'state x ~ Normal(mean = 0, sd = b)\nnext x ~ Normal(mean = a * x, sd = c)',
])('has both gradients through dynamics (%#)', async (text) => {
  const filter = await panel(`${text}\nobserve y ~ Diffraction(location = x, scale = c)`);
  for (const options of [{}, { importanceSd: 1, importanceMean: 1 }])
    expectBothGradients(filter('importance-sampling', 3, options));
});

it("draws each unit's effect from its posterior, and traces the run that it estimates", async () => {
  const filter = (await panel('effect x ~ Normal(mean = 0, sd = 1)\nobserve y ~ Normal(mean = x, sd = 1)'))(
    'importance-sampling',
    100,
  );
  const rng = stream('paths');
  const paths = count(300).map(() => filter.path(THETA, rng.key()));
  const means = [0, 3, 5].map((row) => paths.reduce((sum, path) => sum + path[row][0], 0) / 300);
  expectClose(means, [1 / 3, 1 / 2, 0], 4 * Math.sqrt(0.5 / 300));
  const { increments } = filter.trace(THETA, KEY);
  for (const rows of [2, 4, 6])
    expect(filter.estimate(THETA, KEY, { rows }).logLikelihood).toBeCloseTo(
      increments.subarray(0, rows).reduce((a, b) => a + b),
      10,
    );
});

it('gives a known likelihood over the units of a panel', async () => {
  const filter = (await panel('state x = a\nd x = -b * dt\nobserve y ~ Normal(mean = x, sd = 1)'))('deterministic');
  const exact = ([a, b]) =>
    DATA.y.reduce((sum, y, row) => sum + (y === null ? 0 : Math.log(normal(y, a - b * DATA.time[row], 1))), 0);
  const { logLikelihood, gradient } = gradientOf(filter, THETA);
  expectClose([logLikelihood, filter.trace(THETA, KEY).logLikelihood], [exact(THETA), exact(THETA)], 1e-10);
  expectClose(gradient, differences(exact, THETA), 1e-7);
  expectClose(
    filter.path(THETA, KEY).map(([x]) => x),
    DATA.time.map((time) => 0.6 - 0.8 * time),
    1e-10,
  );
});

it('scores a Bernoulli whose probability rounds to 1, and has the right slope at even odds', async () => {
  const filter = await filtersFor('param b ~ Normal(mean = 0, sd = 99)\nobserve y ~ Bernoulli(p = expit(b))', {
    time: [1],
    y: [0],
  });
  const at = (b) => gradientOf(filter('deterministic'), Float64Array.of(b));
  expectClose([at(80).logLikelihood, at(80).gradient[0], at(0).gradient[0]], [-80, -1, -0.5], 1e-12);
});

// From the one-dimensional Fourier form of the likelihood.
it.each([
  [0, 0.38302679],
  [1, 0.23759044],
  [3, 0.00728869],
])('gives the diffraction model its likelihood at %d from the mean', async (y, likelihood) => {
  const filter = await filtersFor(
    'state x ~ Normal(mean = 0, sd = 1)\nobserve y ~ Diffraction(location = x, scale = 0.1)',
    { time: [1], y: [y] },
  );
  expectUnbiased(filter('importance-sampling', 1000), new Float64Array(0), Math.log(likelihood), 1000);
});
