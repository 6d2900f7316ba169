import { defineModel } from '@motes/compiler';
import { fit } from '@motes/fit';
import { describe, expect, it } from 'vitest';
import { AR, AR_DATA, arPosterior, drawsOf, expectPosterior, logNormal, problemOf, quadrature } from './support.js';

const fitted = async (model, y, options = {}) => fit(await problemOf(model, y), { seed: 1, ess: 2000, ...options });

describe('fit by mh', () => {
  it('matches quadrature of the Kalman likelihood', async () => {
    const result = await fitted(AR, AR_DATA);
    expect(result.summary).toMatchObject({ method: 'mh', filter: 'kalman', exactness: 'exact', warnings: [] });
    expect(result.summary.particles).toBeUndefined();
    expectPosterior(result, 'c', arPosterior());
  });

  it('matches quadrature of the solution of an ODE, derived quantities too', async () => {
    const y = [2.3, 4.1, 6.9, 8.2];
    const result = await fitted(
      `param r ~ Exponential(rate = 1)
      let doubling = log(2) / r
      state x = 1
      d x = r * x * (1 - x / 10) * dt
      observe y ~ Normal(mean = x, sd = 1)`,
      y,
    );
    const moments = quadrature(
      (r) => y.reduce((sum, value, k) => sum + logNormal(value, 10 / (1 + 9 * Math.exp(-r * (k + 1))), 1), -r),
      0.1,
      3,
    );
    expect(result.summary.method).toBe('mh');
    expectPosterior(result, 'r', moments());
    expectPosterior(
      result,
      'doubling',
      moments((r) => Math.LN2 / r),
    );
  });

  it.each([
    ['Gamma(shape = 2, rate = 3)', 'Poisson(mean = a)', [1, 0, 2], 5 / 6, Math.sqrt(5) / 6],
    ['Beta(a = 2, b = 1)', 'Binomial(n = 5, p = a)', [5, 4], 11 / 13, Math.sqrt(22 / (169 * 14))],
    ['Gamma(shape = 0.001, rate = 0.001)', 'Poisson(mean = a)', [3, 5], 8.001 / 2.001, Math.sqrt(8.001) / 2.001],
    ['Gamma(shape = 0.001, rate = 0.001)', 'Poisson(mean = a * 1e20)', [30], 30.001e-20, Math.sqrt(30.001) * 1e-20],
    ['Normal(mean = 0, sd = 1e10)', 'Normal(mean = a, sd = 1)', [5e9], 5e9, 1],
    ['Normal(mean = 0, sd = 1e-12)', 'Normal(mean = a * 1e12, sd = 1)', [2], 1e-12, Math.SQRT1_2 * 1e-12],
    ['Uniform(min = 0, max = 1e12)', 'Normal(mean = a * 1e6, sd = 1)', [50], 5e-5, 1e-6],
    ['Normal(mean = 0, sd = 1)', 'Normal(mean = a, sd = 0.001)', [1e4], 1e4 / (1 + 1e-6), 0.001],
  ])('matches the closed form for %s and %s', async (prior, law, y, mean, sd) => {
    const result = await fitted(`param a ~ ${prior}\nobserve y ~ ${law}`, y);
    expectPosterior(result, 'a', { mean, sd });
    expect(result.summary.warnings).toEqual([]);
  });

  it('finds a posterior far out in a lognormal prior with sdlog 10', async () => {
    const result = await fitted(
      'param a ~ LogNormal(meanlog = 0, sdlog = 10)\nlet z = log(a)\nobserve y ~ Normal(mean = log(a), sd = 1)',
      [35],
    );
    expectPosterior(result, 'z', { mean: 35 / 1.01, sd: Math.sqrt(1 / 1.01) });
  });

  it('honours a truncated prior', async () => {
    const result = await fitted(
      'param a ~ Normal(mean = 0, sd = 1) in [0.5, 2]\nobserve y ~ Normal(mean = a, sd = 1)',
      [0],
    );
    expectPosterior(result, 'a', quadrature((a) => -a * a, 0.5, 2)());
  });

  it('reshapes a prior under require, and leaves it alone under truncation', async () => {
    const start =
      'param a ~ Uniform(min = 0, max = 1)\nobserve y ~ Normal(mean = 0, sd = 1)\nparam b ~ Uniform(min = 0, max = 1)';
    const required = await fitted(`${start}\nrequire b > a`, [0]);
    const b = drawsOf(required, 'b');
    expect(drawsOf(required, 'a').every((a, k) => a < b[k])).toBe(true);
    expectPosterior(required, 'a', { mean: 1 / 3, sd: Math.sqrt(1 / 18) });
    expectPosterior(await fitted(`${start} in [a, 1]`, [0]), 'a', { mean: 1 / 2, sd: Math.sqrt(1 / 12) });
  });
});

describe('fit by pmmh', () => {
  it.each([{}, { particles: 6 }, { options: { resampler: 'multinomial', threshold: 0.3 } }])(
    'matches quadrature of the Kalman likelihood with %j',
    async (options) => {
      const result = await fitted(AR, AR_DATA, { filter: 'bootstrap', ...options });
      expect(result.summary).toMatchObject({ method: 'pmmh', exactness: 'exact' });
      expectPosterior(result, 'c', arPosterior());
    },
  );

  it('matches the exact likelihood of a death process seen without error', async () => {
    const result = await fitted(
      'param k ~ Gamma(shape = 2, rate = 2)\nstate X = 12\nreaction X -> @ k * X\nobserve y = X',
      [8, 6, 3, 2],
    );
    // There are 19 survivals of one time unit, and 10 deaths.
    expectPosterior(
      result,
      'k',
      quadrature((k) => Math.log(k) - 2 * k - 19 * k + 10 * Math.log(-Math.expm1(-k)), 0, 3)(),
    );
    expect(result.summary.collapsed).toBeGreaterThan(0);
  });

  it('fits a model written as functions', async () => {
    const model = await defineModel({
      parameters: { c: 'Normal(mean = 0, sd = 1)' },
      derived: { level: ({ c }) => c / 0.3 },
      states: ['x'],
      observed: { y: 'real' },
      initial: ({ rng }) => ({ x: rng.normal() }),
      advance(state, { theta, rng }) {
        state.x = theta.c + 0.7 * state.x + rng.normal();
      },
      logDensity: ({ x }, { data }) => logNormal(data.y, x, 0.49),
    });
    const result = await fitted(model, AR_DATA, { ess: 1000 });
    expect(result.summary.method).toBe('pmmh');
    expectPosterior(
      result,
      'level',
      arPosterior((c) => c / 0.3),
    );
  });
});
