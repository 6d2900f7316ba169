import { backtest, createProblem, fit, taskRunner } from '@motes/fit';
import { stream } from '@motes/math';
import { describe, expect, it } from 'vitest';

const upTo = (count) => Array.from({ length: count }, (_, k) => k + 1);
const logNormal = (x, mean, variance) => -0.5 * (Math.log(2 * Math.PI * variance) + (x - mean) ** 2 / variance);

const COUNTS = [4, 7, 3, 6, 5, 9, 4, 6];
const ARRIVALS = `dynamics leap step 1
param rate ~ Gamma(shape = 3, rate = 1)
state X = 0
reaction arrival: -> X @ rate
observe y ~ Binomial(n = count(arrival), p = 0.5)
observe z ~ Binomial(n = count(arrival), p = 0.5)`;
const arrivals = (y = COUNTS, z = y.map(() => null)) => createProblem(ARRIVALS, { time: upTo(y.length), y, z });

/** The negative binomial law of the next count. */
function nextCount(seen) {
  const [shape, p] = [3 + seen.reduce((a, b) => a + b, 0), 0.5 / (1.5 + 0.5 * seen.length)];
  const pmf = [(1 - p) ** shape];
  for (let k = 1; k < 80; k++) pmf.push((pmf[k - 1] * p * (shape + k - 1)) / k);
  return pmf;
}

const LEVEL = `param mu ~ Normal(mean = 0, sd = 2)
state x = 0
next x ~ Normal(mean = mu, sd = 0.6)
observe y ~ Normal(mean = x, sd = 0.8)`;
const LEVELS = [1.2, 0.4, 2.1, 1.5, 0.2, 1.9, 2.6, 0.7];
const QUICK = { seed: 1, iterations: 300, chains: 2, particles: 16, paths: 400, keepUnconverged: true };

describe('the forecasts of a backtest', () => {
  it.each([{ method: 'pmmh', particles: 32 }, { method: 'storvik' }])('are the closed form by $method', async (way) => {
    const options = { ...way, seed: 1, ess: 1000, paths: 20_000, origins: [4, 5], horizons: [1, 2], lags: { y: 1 } };
    const { forecasts, origins } = await backtest(await arrivals(), options);
    expect(origins.map(({ start }) => start)).toEqual(
      way.method === 'pmmh' ? ['cold', 'warm'] : ['carried', 'carried'],
    );
    expect(forecasts.map(({ outcome }) => outcome)).toEqual([5, 9, 9, 4]);
    for (const { origin, outcome, scores, mean } of forecasts) {
      const pmf = nextCount(COUNTS.slice(0, origin - 1));
      const sum = (term) => pmf.reduce((total, p, k) => total + term(p, k), 0);
      const cdf = (last) => sum((p, k) => (k <= last ? p : 0));
      const squared = sum((p) => p * p);
      // The posterior sd of the mean is 0.8, so its Monte Carlo error is 0.03. The other tolerances follow from that.
      expect(Math.abs(mean - sum((p, k) => p * k))).toBeLessThan(0.12);
      expect(Math.abs(scores.log + Math.log(pmf[outcome]))).toBeLessThan(0.15);
      expect(Math.abs(scores.crps - sum((_, k) => (cdf(k) - (outcome <= k)) ** 2))).toBeLessThan(0.12);
      expect(Math.abs(scores.quadratic - (squared - 2 * pmf[outcome]))).toBeLessThan(0.015);
    }
  });

  it.each(['kalman', 'bootstrap'])('have the normal density under the filter %s', async (filter) => {
    const problem = await createProblem(LEVEL, { time: upTo(8), y: LEVELS });
    const { forecasts } = await backtest(problem, { filter, seed: 1, ess: 800, origins: [5, 6], lags: { y: 2 } });
    for (const { origin, outcome, scores, sd } of forecasts) {
      const seen = LEVELS.slice(0, origin - 2);
      const variance = 1 / (0.25 + seen.length);
      const centre = variance * seen.reduce((a, b) => a + b);
      expect(Math.abs(scores.log + logNormal(outcome, centre, variance + 1))).toBeLessThan(0.12);
      expect(Math.abs(sd - Math.sqrt(variance + 1))).toBeLessThan(0.07);
    }
  });

  it('feed a law that reads earlier data on their own draws', async () => {
    const text =
      'time time from 0\nparam c ~ Normal(mean = 0, sd = 1e-4)\nobserve y ~ Normal(mean = c + lag(y, default = 0), sd = 1)';
    const problem = await createProblem(text, { time: upTo(4), y: [1, 2, 5, 3] });
    const { forecasts } = await backtest(problem, { ...QUICK, paths: 4000, origins: [2], horizons: [1, 2] });
    expect(forecasts[0].scores.log).toBeCloseTo(-logNormal(5, 2, 1), 3);
    expect(Math.abs(forecasts[1].scores.log + logNormal(3, 2, 2))).toBeLessThan(0.05);
  });

  it.each(['mh', 'hierarchical-pmmh'])('use the other units in full, by %s', async (method) => {
    const text = `unit season\n${LEVEL}`;
    const data = { season: [...'aaaabbbb'], time: [...upTo(4), ...upTo(4)], y: LEVELS };
    const options = { method, seed: 1, ess: 800, origins: [1, 2] };
    const { forecasts, origins } = await backtest(await createProblem(text, data), options);
    expect(origins.map(({ unit, start }) => `${unit} ${start}`)).toEqual(['a cold', 'a warm', 'b cold', 'b warm']);
    for (const { unit, origin, outcome, scores } of forecasts) {
      const seen = LEVELS.filter((_, row) => data.season[row] !== unit || data.time[row] <= origin);
      const variance = 1 / (0.25 + seen.length);
      const centre = variance * seen.reduce((a, b) => a + b);
      expect(Math.abs(scores.log + logNormal(outcome, centre, variance + 1))).toBeLessThan(0.08);
    }
  });
});

describe('a backtest', () => {
  it.each(['pmmh', 'liu-west'])('by %s is blind to later and unreported data', async (method) => {
    const size = method === 'pmmh' ? QUICK : { seed: 1, paths: 400, particles: 500 };
    const options = { ...size, method, origins: [4, 5], lags: { z: 1 }, targets: ['y'] };
    const quantiles = async (y, z) => (await backtest(await arrivals(y, z), options)).forecasts.map((f) => f.quantiles);
    const before = await quantiles(COUNTS, COUNTS);
    expect(await quantiles(COUNTS.with(5, 30).with(7, 0), COUNTS.with(4, 0))).toEqual(before);
    const revised = await quantiles(COUNTS, COUNTS.with(3, 12));
    expect(revised[0]).toEqual(before[0]);
    expect(revised[1]).not.toEqual(before[1]);
  });

  it.each(['pmmh', 'storvik'])('by %s is the same on any executor, and after a break', async (method) => {
    const problem = await arrivals();
    const size = method === 'pmmh' ? QUICK : { seed: 1, paths: 400, particles: 500 };
    const options = { ...size, method, coldEvery: 2, lags: { y: 1 } };
    const finished = [];
    const whole = await backtest(problem, { ...options, onOrigin: (origin) => finished.push(structuredClone(origin)) });
    const runners = upTo(3).map(() => taskRunner(problem));
    const rng = stream('workers');
    const run = async (task) => runners[Math.floor(3 * rng.uniform())](structuredClone(task));
    const redone = [];
    const resumed = await backtest(problem, {
      ...options,
      executor: { workers: 3, run },
      finished: finished.slice(0, 1),
      onOrigin: ({ index }) => redone.push(index),
    });
    expect(redone.sort()).toEqual([1, 2, 3]);
    expect(resumed).toEqual(whole);
  });

  it('carries populations to the draws of one fit to the same rows', async () => {
    const options = { method: 'storvik', seed: 1, particles: 500 };
    const { origins } = await backtest(await arrivals(), { ...options, origins: [3, 6], lags: { y: 2 }, paths: 100 });
    const { summary } = await fit(await arrivals([...COUNTS.slice(0, 4), null, null]), options);
    expect(origins[1].rhat).toBe(summary.parameters.rate.rhat);
  });

  it('names the origins that failed or did not converge, and leaves them out of the means', async () => {
    const text = 'time time from 0\nparam p ~ Beta(a = 1, b = 1)\nobserve y ~ Binomial(n = 8, p = p)';
    const problem = await createProblem(text, { time: upTo(8), y: COUNTS });
    const result = await backtest(problem, { seed: 1, iterations: 20, paths: 100, origins: [4, 5, 6] });
    expect(result.origins.map(({ status }) => status)).toEqual(['not-converged', 'not-converged', 'failed']);
    expect([result.converged, result.means, result.forecasts[1].scores.log]).toEqual([false, [], Infinity]);
    expect(result.warnings.join()).toMatch(
      /1 of 3 origins \(6\) there is no forecast.*2 of 3 origins \(4, 5\) the fit/s,
    );
  });

  it.each([
    [{ lags: { w: 1 } }, /not one of the observed columns/],
    [{ horizons: [0.5] }, /A horizon cannot be/],
    [{ origins: [0, 8] }, /No origin/],
    [{ holdOut: ['a'] }, /no units/],
    [{ method: 'nonesuch' }, /nonesuch/],
  ])('refuses %j', async (options, message) => {
    await expect(backtest(await arrivals(), options)).rejects.toThrow(message);
  });
});
