import { fit } from '@motes/fit';
import { logGamma } from '@motes/math';
import { describe, expect, it } from 'vitest';
import {
  AR,
  AR_DATA,
  arPosterior,
  average,
  drawsOf,
  expectMoments,
  expectNear,
  kalman,
  logNormal,
  problemOf,
  quadrature,
  refusal,
  registryWith,
} from './support.js';

const logIntegral = (logDensity, from, to, cells = 1000) =>
  Math.log(
    (to - from) *
      average(Array.from({ length: cells }, (_, k) => Math.exp(logDensity(from + ((k + 0.5) * (to - from)) / cells)))),
  );
const arJoint = (c) => logNormal(c, 0, 1) + kalman(c).logLikelihood;
const logGammaDensity = (x, a, b) => a * Math.log(b) - logGamma(a) + (a - 1) * Math.log(x) - b * x;
const logPoisson = (y, mean) => y * Math.log(mean) - mean - logGamma(y + 1);

const run = async (model, y, method, options, more = {}) =>
  fit(await problemOf(model, y, more.registry), { method, options, seed: 1, ...more });

function expectDraws(result, name, truth) {
  const { essBulk, essTail } = result.summary.parameters[name];
  expect(essBulk).toBeGreaterThan(150);
  expectMoments(drawsOf(result, name), truth, Math.min(essBulk, essTail));
}

/** Four populations give a rough standard error, so a typical one for the test's size is the least that is used. */
function expectEvidence({ summary: { logEvidence } }, truth, typicalSe) {
  expect(logEvidence.se).toBeLessThan(3 * typicalSe);
  expectNear(logEvidence.value, truth, Math.max(logEvidence.se, typicalSe));
}

describe.each(['smc2', 'tempered-smc'])('%s', (method) => {
  it.each(['kalman', 'bootstrap'])('matches quadrature with the filter %s', async (filter) => {
    const result = await run(AR, AR_DATA, method, { population: 200 }, { filter, particles: 32 });
    expectDraws(result, 'c', arPosterior());
    expectEvidence(result, logIntegral(arJoint, -3, 4), 0.05);
    expect(result.summary.exactness).toBe('exact');
  });

  it('gives the evidence under the prior that a constraint leaves', async () => {
    const result = await run(`${AR}\nrequire c > 0`, AR_DATA, method, { population: 200 });
    expectEvidence(result, Math.log(2) + logIntegral(arJoint, 0, 4), 0.04);
  });
});

it('smc2 takes more particles when the filter is too noisy, and stays right', async () => {
  const result = await run(AR, AR_DATA, 'smc2', { population: 150 }, { filter: 'bootstrap', particles: 2 });
  expect(result.summary.particles).toBeGreaterThan(2);
  expectEvidence(result, logIntegral(arJoint, -3, 4), 0.15);
});

it('tempered-smc corrects a surrogate that is biased, and fails on half of the posterior', async () => {
  const evaluate = ({ theta: [c] }) => ({
    logLikelihood: c > 0.8 ? Number.NaN : kalman(c + 0.2).logLikelihood,
    work: 1,
  });
  const registry = registryWith({ kind: 'surrogate', id: 'poor', gradients: false, create: () => ({ evaluate }) });
  const result = await run(AR, AR_DATA, 'tempered-smc', { population: 200, surrogate: 'poor' }, { registry });
  expectDraws(result, 'c', arPosterior());
  expectEvidence(result, logIntegral(arJoint, -3, 4), 0.05);
});

describe('liu-west', () => {
  it.each(['kernel', 'auxiliary', 'rejection-control', 'augmented'])(
    'is close to the posterior as %s',
    async (variant) => {
      const result = await run(AR, AR_DATA, 'liu-west', { population: 4000, variant });
      expectDraws(result, 'c', arPosterior());
      expect(result.summary.exactness).toBe(variant === 'augmented' ? 'exact' : 'approximate');
    },
  );

  it('keeps to constraints, and to bounds that are parameters', async () => {
    const model = `${AR}\nparam top ~ Uniform(min = c, max = c + 1)\nrequire c < 0.6`;
    const result = await run(model, AR_DATA, 'liu-west', { population: 1000, discount: 0.8 });
    const [c, top] = ['c', 'top'].map((name) => drawsOf(result, name));
    expect(c.every((value, k) => value < 0.6 && top[k] > value && top[k] < value + 1)).toBe(true);
    expect(new Set(c).size).toBeGreaterThan(1000);
  });
});

describe('storvik', () => {
  const COUNTS = [3, 0, 6, 2, 4, 1];
  const arrivals = (dynamics, h, rho) => `dynamics ${dynamics}
${h}
${rho}
state X = 0
reaction arrival: -> X @ h
observe y ~ Binomial(n = count(arrival), p = rho)`;
  const RATE = 'param h ~ Gamma(shape = 4, rate = 1)';

  it.each([
    ['leap step 0.25', 'conditioned-leap'],
    ['leap step 0.25', 'incidence-hazard'],
    ['leap step 0.25', 'auto'],
    ['jump', 'auto'],
  ])('has the closed-form posterior and evidence of a rate under %s, with the bridge %s', async (dynamics, bridge) => {
    const result = await run(arrivals(dynamics, RATE, 'const rho = 0.6'), COUNTS, 'storvik', {
      population: 4000,
      bridge,
    });
    const [shape, rate] = [4 + 16, 1 + 0.6 * 6];
    expectDraws(result, 'h', { mean: shape / rate, sd: Math.sqrt(shape) / rate });
    const constants = COUNTS.reduce((sum, y) => sum + y * Math.log(0.6) - logGamma(y + 1), 0);
    expectEvidence(result, constants + logGamma(shape) - logGamma(4) - shape * Math.log(rate), 0.03);
    expect(result.summary).toMatchObject({
      exactness: 'exact',
      filter: bridge === 'auto' ? 'bootstrap' : 'bridge',
    });
  });

  it('turns to a bridge for a count that blind particles cannot reach', async () => {
    const model = arrivals('leap step 0.1', 'param h ~ Gamma(shape = 400, rate = 100)', 'const rho = 0.9');
    const result = await run(model, [4, 18], 'storvik', { population: 2000 });
    expect(result.summary.notes.at(-1)).toMatch(/steered the rows/);
    const logJoint = (h) => logGammaDensity(h, 400, 100) + logPoisson(4, 0.9 * h) + logPoisson(18, 0.9 * h);
    expectEvidence(result, logIntegral(logJoint, 2, 6), 0.05);
  });

  it('integrates a hazard that changes with each jump', async () => {
    const left = [14, 11, 6, 5, 3];
    const model = 'param h ~ Exponential(rate = 2)\nstate X = 20\nreaction X -> @ h * X\nobserve y = X';
    const logJoint = (h) =>
      left.reduce((sum, x, k) => sum - h * x + ((left[k - 1] ?? 20) - x) * Math.log(-Math.expm1(-h)), -2 * h);
    expectDraws(await run(model, left, 'storvik', { population: 4000 }), 'h', quadrature(logJoint, 0, 2)());
  });

  it('redraws a reporting rate, over a blank row', async () => {
    const model = arrivals('leap step 0.5', 'const h = 5', 'param rho ~ Beta(a = 3, b = 2)');
    const logJoint = (p) => COUNTS.reduce((sum, y) => sum + logPoisson(y, 5 * p), Math.log(12 * p * p * (1 - p)));
    const result = await run(model, COUNTS.toSpliced(2, 0, null), 'storvik', { population: 4000 });
    expectDraws(result, 'rho', quadrature(logJoint, 0, 1)());
    expectEvidence(result, logIntegral(logJoint, 0, 1), 0.03);
  });

  it.each([
    ['Gamma(shape = 3, rate = 2)', 'dW / sqrt(s)', 'residual'],
    ['InverseGamma(shape = 3, scale = 2)', 'sqrt(s) * dW', 'none'],
  ])('redraws a Brownian scale with the prior %s', async (prior, noise, bridge) => {
    const model = `dynamics euler step 0.5\nparam s ~ ${prior}\nstate x = 0\nd x = ${noise}\nobserve y ~ Normal(mean = x, sd = 0.7)`;
    const logJoint = (precision) => {
      let [m, p, sum] = [0, 0, logGammaDensity(precision, 3, 2)];
      for (const y of AR_DATA) {
        const ahead = p + 1 / precision;
        sum += logNormal(y, m, ahead + 0.49);
        [m, p] = [m + (ahead / (ahead + 0.49)) * (y - m), (ahead * 0.49) / (ahead + 0.49)];
      }
      return sum;
    };
    const result = await run(model, AR_DATA, 'storvik', { population: 4000, bridge });
    expect(result.summary.exactness).toBe('exact');
    const { mean, sd } = quadrature(logJoint, 0, 12)((x) => (prior.startsWith('Gamma') ? x : 1 / x));
    expectNear(result.summary.parameters.s.mean, mean, sd / Math.sqrt(result.summary.parameters.s.essBulk));
    expectEvidence(result, logIntegral(logJoint, 0, 12), 0.03);
  });

  it.each([
    ['chain-binomial steps', arrivals('binomial step 0.5', RATE, 'const rho = 0.6')],
    ['a truncated prior', arrivals('jump', `${RATE} in [1, 9]`, 'const rho = 0.6')],
    ['a constraint', arrivals('leap step 1', RATE, 'const rho = 0.6\nrequire h > 1')],
    ['a second use', arrivals('leap step 1', RATE, 'let rho = h / (h + 2)')],
    ['a hazard that is not linear', arrivals('leap step 1', RATE, 'const rho = 0.6').replace('@ h', '@ h + 1')],
  ])('jitters a rate, and says so, given %s', async (_, model) => {
    const { summary } = await run(model, COUNTS, 'storvik', { population: 200, bridge: 'none' }, { chains: 1 });
    expect(summary.approximation).toMatch(/jittering h biases/);
  });

  it('names the row that no particle can reach', async () => {
    const model = arrivals('jump', RATE, 'const rho = 0.6');
    const error = await refusal(() => run(model, [3, 5000], 'storvik', { population: 100 }));
    expect(error.message).toMatch(/the row at time 2/);
  });
});

it('if2 finds the Kalman maximum, whatever the prior, and its standard error', async () => {
  // The log-likelihood is quadratic in c, so three values give its peak and its curvature.
  const [low, middle, high] = [-1, 0, 1].map((c) => kalman(c).logLikelihood);
  const information = 2 * middle - low - high;
  const peak = (high - low) / 2 / information;
  const sd = 1 / Math.sqrt(information);
  const model = AR.replace('c ~ Normal(mean = 0, sd = 1)', 'c ~ Normal(mean = -1, sd = 0.5)');
  const result = await run(model, AR_DATA, 'if2', { population: 100, passes: 60 }, { particles: 200, chains: 2 });
  const { maximum, verdict, exactness } = result.summary;
  expect(Math.abs(maximum.parameters.c - peak)).toBeLessThan(0.15 * sd);
  expect(maximum.logLikelihood).toBeCloseTo(kalman(maximum.parameters.c).logLikelihood, 8);
  expectMoments(drawsOf(result, 'c'), { mean: peak, sd });
  expect([exactness, verdict]).toEqual(['approximate', expect.stringMatching(/bootstrap intervals, not a posterior/)]);
});
