import { expect, test } from 'vitest';
import { autoregulation, bind, EYAM, EYAM_MODEL, free } from './support.js';

function expectGradient({ guess }, theta, kind) {
  const { gradient } = guess(theta, kind);
  for (const [p, size] of theta.entries()) {
    const at = (share) => guess(theta.with(p, size * share)).logLikelihood;
    const wanted = (at(1 + 1e-4) - at(1 - 1e-4)) / 2e-4;
    expect(Math.abs(gradient[p] * size - wanted), `parameter ${p}`).toBeLessThan(1e-4 * (1 + Math.abs(wanted)));
  }
}

test.each([
  ['full', [-3.93168, 2.83512]],
  ['mean-only', [-2.71688, 1.45544]],
])("Eyam's %s gradient in the log rates is that of the reference", async (kind, wanted) => {
  const theta = [0.02, 3.2];
  const [tight, usual] = [await bind(EYAM_MODEL, EYAM), await bind(EYAM_MODEL, EYAM, {})];
  for (const [p, slope] of wanted.entries()) {
    expect(tight.guess(theta, kind).gradient[p] * theta[p]).toBeCloseTo(slope, 4);
    expect(usual.guess(theta, kind).gradient[p] * theta[p]).toBeCloseTo(slope, 2);
  }
  expect(usual.guess(theta).logLikelihood).toBeCloseTo(-41.657505, 2);
  expect(usual.guess(theta, kind).logLikelihood).toBe(usual.guess(theta).logLikelihood);
});

test('birth and death has the gradient of its closed form', async () => {
  const text = `${free('b', 'm')}\nstate X = 50\nreaction X -> 2 X @ b * X\nreaction X -> @ m * X\nobserve y = X`;
  const { guess } = await bind(text, { time: [1], y: [60] });
  const [mean, variance] = [47.561471, 48.711607];
  const pull = (60 - mean) / variance;
  for (const [p, varianceSlope] of [119.25646, -26.472447].entries()) {
    const throughMean = pull * mean * (p ? -1 : 1);
    expect(guess([0.5, 0.55], 'mean-only').gradient[p]).toBeCloseTo(throughMean, 5);
    expect(guess([0.5, 0.55], 'full').gradient[p]).toBeCloseTo(
      throughMean + 0.5 * (pull ** 2 - 1 / variance) * varianceSlope,
      5,
    );
  }
});

test.each([
  ['a partly observed network', autoregulation(true), { time: [1, 2, 3, 5], y: [25, 22, null, 19] }, [0.1, 0.7, 0.35]],
  [
    'an epidemic with a random start, a wandering rate and noisy counts',
    `${free('N', 'seed', 'kappa', 'sigma', 'gamma', 'rho', 'size', 'noise')}
      state I ~ Poisson(mean = seed)\nstate S = N - I\nstate R = 0\nstate b ~ Normal(mean = 0.4, sd = sigma)
      d b = kappa * (0.4 - b) * dt + sigma * dW
      reaction infection: S -> I @ exp(b) * S * I / N\nreaction I -> R @ gamma * I\ndynamics langevin step 0.1
      observe cases ~ NegBinomial(mean = rho * count(infection), size = size)
      observe gone ~ LogNormal(meanlog = log(R + 1), sdlog = noise)`,
    { time: [0, 1, 2, 3.5, 4], cases: [null, 14, 30, 110, null], gone: [1.1, 9, null, 120, 170] },
    [500, 10, 0.5, 0.2, 0.5, 0.6, 20, 0.2],
  ],
  [
    'a rate that switches at an unknown time, and a power of a state that starts at zero',
    `${free('when', 'power', 'rate')}\nstate X = 0\nstate Y = 30
      reaction -> X @ if(t < when, rate, 5)\nreaction X -> @ 0.3 * X\nreaction -> Y @ 20 / (1 + (X / 10)^power)
      observe y ~ Poisson(mean = Y)\nobserve x = X`,
    { time: [1, 2, 3], y: [40, 47, 50], x: [null, 22, null] },
    [1.4, 2.5, 20],
  ],
  [
    'a stiff enzyme',
    `${free('on', 'off', 'cat')}\nstate S = 100\nstate E = 20\nstate C = 0\nstate P = 0
      reaction S + E -> C @ on * S * E\nreaction C -> S + E @ off * C\nreaction C -> E + P @ cat * C
      observe y ~ Normal(mean = P, sd = 2)`,
    { time: [1, 2, 4], y: [15, 24, 50] },
    [1e3, 5e4, 1],
  ],
])('the full gradient is the true one for %s', async (_, text, data, theta) => {
  expectGradient(await bind(text, data), theta, 'full');
});

test('the mean-only gradient is the true one where no variance depends on the parameters', async () => {
  const text = `${free('start', 'level', 'bias')}\nstate x ~ Normal(mean = start, sd = 1)\nd x = (level - x) * dt + dW\ndynamics lna
    observe a ~ Normal(mean = x + bias, sd = 0.5)\nobserve b ~ Normal(mean = 2 * x, sd = 1)`;
  expectGradient(
    await bind(text, { time: [0, 0.5, 2], a: [1, 2, 2.5], b: [0.4, 3, null] }),
    [0.7, 2, 0.3],
    'mean-only',
  );
});
