import { compileModel } from '@motes/compiler';
import { createRng, drawGamma, mean, stream, variance } from '@motes/math';
import { metropolis, randomWalk } from '@motes/mcmc';
import { expect, it } from 'vitest';
import { expectMean, refusal } from '../../compiler/test/support.js';
import { filtersFor } from '../../filters/test/support.js';

/** A target from a log prior of the position, and a log-likelihood that may use its noise. */
function targetOf(size, logPrior, logLikelihood = () => 0, noisy = false) {
  const constrain = (position, theta) => {
    theta.set(position);
    return logPrior(...position);
  };
  const estimate = (theta, noise) => ({ logLikelihood: logLikelihood(theta, createRng(noise)) });
  return { parameters: { names: ['a', 'b'].slice(0, size), constrain }, estimator: { noisy, estimate } };
}

function pointOf({ parameters, estimator }, position) {
  const [theta, noise] = [position.slice(), [1, 2, 3, 4]];
  const logPrior = parameters.constrain(position, theta);
  return { position, logPrior, noise, logLikelihood: estimator.estimate(theta, noise).logLikelihood };
}

function chain(target, draws, rng, warmUp = 3000) {
  const size = target.parameters.names.length;
  const kernel = randomWalk(target);
  const covariance = Float64Array.from({ length: size * size }, (_, k) => Number(k % (size + 1) === 0));
  const origin = new Float64Array(size);
  let state = kernel.init(pointOf(target, origin), { mean: origin, covariance, weight: 10 }, rng);
  for (let k = 0; k < warmUp; k++) {
    const moved = kernel.step(state, rng);
    state = kernel.adapt(moved.state, moved.info);
  }
  return Array.from({ length: draws }, () => {
    state = kernel.step(state, rng).state;
    return state;
  });
}

/** Tests a chain's average by the means of 50 batches, and that these are tight enough to say something. */
function expectAverage(states, statistic, truth, greatestError) {
  const length = states.length / 50;
  const means = Array.from({ length: 50 }, (_, k) => mean(states.slice(k * length, (k + 1) * length).map(statistic)));
  expect(Math.sqrt(variance(means) / 50)).toBeLessThan(greatestError);
  expectMean(means, truth);
}

it('learns and samples a narrow, badly scaled Gaussian', () => {
  const residual = (a, b) => (b / 100 - 0.99 * (a - 2)) / Math.sqrt(1 - 0.99 ** 2);
  const target = targetOf(
    2,
    (a) => -0.5 * (a - 2) ** 2,
    ([a, b]) => -0.5 * residual(a, b) ** 2,
  );
  const states = chain(target, 50_000, stream('gaussian'));
  expectAverage(states, ({ position }) => position[0], 2, 0.02);
  expectAverage(states, ({ position }) => (position[0] - 2) ** 2, 1, 0.03);
  expectAverage(states, ({ position }) => residual(...position) ** 2, 1, 0.03);
  expect(states.at(-1).walk).toEqual(states[0].walk);
});

it.each([1, 0.2])('is exact under gamma noise of shape %d, whose kept value is size-biased', (shape) => {
  const noisy = ([a], rng) =>
    -0.5 * a * a + Math.log(drawGamma(rng, shape + 1) / shape) + Math.log(rng.uniform()) / shape;
  const states = chain(
    targetOf(1, () => 0, noisy, true),
    100_000,
    stream('toy', shape),
  );
  expectAverage(states, ({ position }) => position[0], 0, 0.03);
  expectAverage(states, ({ position }) => position[0] ** 2, 1, 0.04);
  expectAverage(states, (state) => Math.exp(state.logLikelihood + 0.5 * state.position[0] ** 2), 1 + 1 / shape, 0.4);
  const last = states.at(-1);
  expect(noisy(last.position, createRng(last.noise))).toBe(last.logLikelihood);
});

it('returns a half-normal prior under a constant likelihood', async () => {
  const { parameters } = await compileModel('param root ~ HalfNormal(sd = 1)\nlet phi = 1 / root^2');
  const states = chain({ ...targetOf(1), parameters }, 50_000, stream('prior'));
  expectAverage(states, ({ position }) => Math.exp(position[0]), Math.sqrt(2 / Math.PI), 0.01);
});

it('finds a conjugate posterior through a filter of three particles, with or without abandoning', async () => {
  const text = 'param rate ~ Gamma(shape = 2, rate = 1)\nstate X = 0\nreaction r: -> X @ 2 * rate';
  const filter = await filtersFor(`${text}\nobserve y ~ Binomial(n = count(r), p = 0.5)`, [1, 2, 3], { y: [1, 0, 2] });
  const [{ parameters }, estimator] = [await compileModel(text), filter('bootstrap', 3)];
  const states = chain({ parameters, estimator }, 40_000, stream('conjugate'));
  expectAverage(states, ({ position }) => Math.exp(position[0]), 5 / 4, 0.02);
  const patient = { noisy: true, estimate: (theta, noise) => estimator.estimate(theta, noise) };
  expect(chain({ parameters, estimator: patient }, 1000, stream('conjugate')).at(-1)).toEqual(states[999]);
});

it('corrects for a proposal that is not symmetric', () => {
  const [target, rng] = [targetOf(1, (a) => (a >= 0 ? -2 * a : -Infinity)), stream('independent')];
  let point = pointOf(target, Float64Array.of(1));
  const states = Array.from({ length: 30_000 }, () => {
    const proposed = -Math.log(rng.uniform());
    point = metropolis(target, point, Float64Array.of(proposed), rng, proposed - point.position[0]).point;
    return point;
  });
  expectAverage(states, ({ position }) => position[0], 0.5, 0.01);
});

it('says why it stayed, and stops at a NaN', async () => {
  const target = targetOf(1, (a) => (a < 0 ? -Infinity : 0));
  const current = pointOf(target, Float64Array.of(1));
  const propose = (a, result) =>
    metropolis({ ...target, estimator: { estimate: () => result } }, current, Float64Array.of(a), stream(1));
  const stayed = (outcome) => ({ point: current, info: { outcome } });
  expect(propose(-1)).toEqual(stayed('outside-prior'));
  expect(propose(2, { logLikelihood: -Infinity })).toEqual(stayed('rejected'));
  expect(propose(2, { logLikelihood: -Infinity, collapsedAt: 0 })).toEqual(stayed('filter-collapsed'));
  for (const logLikelihood of [Number.NaN, Infinity])
    expect((await refusal(() => propose(2, { logLikelihood }))).message).toMatch(/a = 2/);
});

it('keeps all that it needs in a state of plain data, which it never alters', () => {
  const [target, rng] = [targetOf(2, (a, b) => -Math.abs(a) - b * b), stream('resume')];
  const [start] = chain(target, 1, rng, 25);
  const saved = structuredClone(start);
  const carryOn = (from) => {
    const [kernel, resumed] = [randomWalk(target), createRng(rng.position())];
    let state = from;
    for (let k = 0; k < 50; k++) {
      const moved = kernel.step(state, resumed);
      state = kernel.adapt(moved.state, moved.info);
    }
    return state;
  };
  expect(carryOn(start)).toStrictEqual(carryOn(saved));
  expect(start).toStrictEqual(saved);
});
