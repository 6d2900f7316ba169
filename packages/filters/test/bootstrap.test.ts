import { logMeanExp, stream } from '@motes/math';
import { describe, expect, it } from 'vitest';
import { expectMean, expectNear, free, masterEquation } from '../../compiler/test/support.js';
import { Ancestry } from '../src/ancestry.js';
import { autoregression, covariance, filtersFor, NO_PARAMETERS, RESAMPLERS, registry } from './support.js';

function expectUnbiased(filter, logLikelihood, runs, seed) {
  const rng = stream(seed);
  const logs = Array.from({ length: runs }, () => filter.estimate(NO_PARAMETERS, rng.key()).logLikelihood);
  const { value, se } = logMeanExp(logs);
  expect(se).toBeLessThan(0.02);
  expectNear(value, logLikelihood, se);
}

describe('an autoregression', async () => {
  // A filter that drops its carried weights is off by more than 0.5 on these data.
  const { filter, logDensity } = await autoregression([1.5, 1.8, null, 1.2, 2, 0.4]);

  it.each(RESAMPLERS.flatMap((resampler) => [0, 0.5, 1].map((threshold) => [resampler, threshold])))(
    'is unbiased with %s resampling at threshold %d',
    (resampler, threshold) =>
      expectUnbiased(filter('bootstrap', 11, { resampler, threshold }), logDensity, 20_000, resampler + threshold),
  );

  it.each([
    [1, 100_000],
    [2, 50_000],
    [601, 500],
  ])('is unbiased with %d particles', (size, runs) =>
    expectUnbiased(filter('bootstrap', size), logDensity, runs, size),
  );

  it('traces the run that it estimates, with the increments and ESS of theory', () => {
    const [bootstrap, key] = [filter('bootstrap', 200_000, { threshold: 0.5 }), stream('trace').key()];
    const { increments, ess, logLikelihood } = bootstrap.trace(NO_PARAMETERS, key);
    expect(logLikelihood).toBe(bootstrap.estimate(NO_PARAMETERS, key).logLikelihood);
    expect(increments.reduce((a, b) => a + b)).toBeCloseTo(logLikelihood, 12);
    for (const [row, exact] of filter('kalman').trace(NO_PARAMETERS).increments.entries())
      expectNear(increments[row], exact, 0.003);
    // E[w]² / E[w²] for w = N(1.5; x, 1) and a standard normal x.
    expectNear(ess[0] / 200_000, (Math.sqrt(3) / 2) * Math.exp(-(1.5 ** 2) / 6), 0.001);
  });
});

describe('paths', () => {
  it.each([
    ['systematic', 0.5],
    ['residual', 1],
  ])('follow the smoothing law with %s resampling at threshold %d', async (resampler, threshold) => {
    const y = Array.from({ length: 19 }, (_, row) => (row % 5 === 3 ? null : 1.5 * Math.sin(row)));
    const { filter, logDensity, given } = await autoregression(y);
    const [bootstrap, rng] = [filter('bootstrap', 40, { resampler, threshold }), stream('paths')];
    // Weighted by its estimate, a path is an exact draw for any number of particles.
    const runs = Array.from({ length: 2000 }, () => rng.key()).map((key) => ({
      weight: Math.exp(bootstrap.estimate(NO_PARAMETERS, key).logLikelihood - logDensity),
      path: bootstrap.path(NO_PARAMETERS, key),
    }));
    const expectWeighted = (statistic, truth) =>
      expectMean(
        runs.map(({ weight, path }) => weight * (statistic(path) - truth)),
        0,
      );
    for (const [row, x] of given.entries()) {
      expectWeighted((path) => path[row][0], x[0]);
      for (const other of [row, Math.max(0, row - 1)])
        expectWeighted(
          (path) => (path[row][0] - x[0]) * (path[other][0] - given[other][0]),
          covariance(x, given[other]),
        );
    }
  });

  it('are kept whole in a tree far smaller than particles × rows', () => {
    const [size, rows, rng] = [100, 2003, stream('tree')];
    const resample = registry.get('resampler', 'multinomial').create(size);
    const [ancestry, ancestors] = [new Ancestry(2), new Int32Array(size)];
    let names = new Float64Array(size);
    for (let row = 0; row < rows; row++) {
      const resampled = row % 3 === 1;
      if (resampled) resample(new Float64Array(size).fill(1), size, ancestors, rng);
      const parents = names.map((name, k) => (resampled ? names[ancestors[k]] : name));
      names = names.map((_, k) => row * size + k);
      ancestry.record({ size, ancestors, state: (k) => [names, parents][k] }, resampled);
    }
    expect(ancestry.size).toBeLessThan((size * rows) / 15);
    for (const particle of [0, 57]) {
      const path = ancestry.pathTo(particle);
      expect([path.length, path.at(-1)[0]]).toEqual([rows, names[particle]]);
      expect(path.slice(1).every(([, parent], row) => parent === path[row][0])).toBe(true);
    }
  });
});

describe('a small epidemic', () => {
  const people = 12;
  const text = `state S = 10\nstate I = 2\nreaction S -> I @ 1.8 * S * I / 12\nreaction I -> @ 0.5 * I`;
  const [times, y] = [
    [0.5, 1.5, 2, 4],
    [3, 5, 4, 1],
  ];

  it.each([
    ['~ Poisson(mean = I)', (count, I) => (Math.exp(-I) * I ** count) / [1, 1, 2, 6, 24, 120][count]],
    ['= I', (count, I) => Number(count === I)],
  ])('has the likelihood of the master equation for y %s', async (law, density) => {
    const moves = (state) => {
      const [S, I] = [Math.floor(state / (people + 1)), state % (people + 1)];
      return [
        [state - people, (1.8 * S * I) / people],
        [state - 1, 0.5 * I],
      ];
    };
    let masses = Float64Array.from({ length: (people + 1) ** 2 }, (_, state) =>
      Number(state === 10 * (people + 1) + 2),
    );
    for (const [row, time] of times.entries()) {
      masses = masterEquation(masses, moves, times[row - 1] ?? 0, time, 100).map(
        (mass, state) => mass * density(y[row], state % (people + 1)),
      );
    }
    const filter = await filtersFor(`${text}\nobserve y ${law}`, times, { y });
    expectUnbiased(filter('bootstrap', 51), Math.log(masses.reduce((a, b) => a + b)), 5000, law);
  });

  it('collapses to -Infinity, and says what it predicted', async () => {
    const filter = await filtersFor(
      `${text}\nobserve y = I\ncovariate tests\nobserve positive ~ Binomial(n = tests, p = I / 12)`,
      times,
      { y: [3, 13, 4, 1] },
    );
    const trace = filter('bootstrap', 2000).trace(NO_PARAMETERS, stream('collapse').key());
    expect(trace).toMatchObject({ logLikelihood: -Infinity, collapsedAt: 1, misses: [{ observed: 13, least: 0 }] });
    expect([...trace.increments.slice(1)]).toEqual([-Infinity, Number.NaN, Number.NaN]);
  });
});

it('counts lost particles as zeros in the mean', async () => {
  const text = 'boundary reject\nstate x = 0\ndomain x in [0, inf]\nnext x ~ Normal(mean = x, sd = 1)';
  // A symmetric walk stays positive for three steps with probability 5/16.
  expectUnbiased((await filtersFor(text, [1, 2, 3]))('bootstrap', 5), Math.log(5 / 16), 20_000, 'walk');
});

describe.each(['jump', 'binomial step 0.5', 'leap step 0.5', 'langevin step 0.5', 'ode'])(
  'under %s',
  async (dynamics) => {
    const filter = await filtersFor(
      `dynamics ${dynamics}
    boundary reject
    ${free('birth', 'sd')}
    state X ~ Poisson(mean = 100)
    reaction arrival: -> X @ birth * (1 + sin(t) / 2)
    reaction death: X -> @ X
    observe a ~ NegBinomial(mean = count(death), size = 20)
    observe b ~ Normal(mean = X, sd = sd)`,
      [0, 1, 2, 3.5, 4],
      { a: [null, 100, 130, null, 40], b: [95, 120, null, 110, 90] },
    );
    const theta = Float64Array.of(100, 10);

    it.each([1, 259])('is a pure function of the parameters and the key, with %d particles', (size) => {
      const [used, rng] = [filter('bootstrap', size), stream('pure')];
      for (const other of [
        [0, 1],
        [900, 1e-3],
        [100, -1],
        [Number.NaN, 1],
      ]) {
        const key = rng.key();
        const before = (limits) => used.estimate(Float64Array.from(other), rng.key(), limits);
        if (other[1] < 0 || Number.isNaN(other[0])) expect(before).toThrow(/must be/);
        else before({ floor: -30, eventLimit: 500 });
        expect(used.estimate(theta, key)).toEqual(filter('bootstrap', size).estimate(theta, key));
      }
    });

    it('abandons only runs that would end below the floor', () => {
      const [bootstrap, rng] = [filter('bootstrap', 8), stream('floor')];
      let saved = 0;
      for (let run = 0; run < 100; run++) {
        const key = rng.key();
        const whole = bootstrap.estimate(theta, key);
        expect(bootstrap.estimate(theta, key, { floor: whole.logLikelihood - 1e-9 })).toEqual(whole);
        const hopeless = bootstrap.estimate(theta, key, { floor: whole.logLikelihood + 10 });
        expect([whole.logLikelihood, -Infinity]).toContain(hopeless.logLikelihood);
        saved += whole.work - hopeless.work;
      }
      expect(saved).toBeGreaterThan(0);
    });
  },
);

it.each([
  'Normal(mean = x, sd = 0.01)',
  'Normal(mean = 3, sd = x / 100)',
  'Normal(mean = x, sd = 1) in [2.9, 3.01]',
  'LogNormal(meanlog = log(x), sdlog = 0.01)',
  'StudentT(df = 3, location = x, scale = 0.01)',
  'Cauchy(location = x, scale = 0.01)',
  'Gamma(shape = 1e4, scale = x / 1e4)',
  'Poisson(mean = x)',
  'NegBinomial(mean = x, size = 0.5)',
  'Binomial(n = 3, p = x / 3.001)',
])('never abandons a run that fits as well as can be, under %s', async (law) => {
  const bootstrap = (await filtersFor(`state x = 3\nobserve y ~ ${law}`, [1, 2, 3], { y: [3, 3, 3] }))('bootstrap');
  const key = [1, 2, 3, 4];
  const { logLikelihood } = bootstrap.estimate(NO_PARAMETERS, key);
  expect(logLikelihood).toBeGreaterThan(-Infinity);
  expect(bootstrap.estimate(NO_PARAMETERS, key, { floor: logLikelihood }).logLikelihood).toBe(logLikelihood);
});
