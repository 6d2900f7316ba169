import { compileModel } from '@motes/compiler';
import { toSeries } from '@motes/core';
import { stream } from '@motes/math';
import { expect } from 'vitest';

/** Declares parameters whose values a test sets directly. */
export const free = (...names) => names.map((name) => `param ${name} ~ Normal(mean = 0, sd = 1)`).join('\n');

/** Columns that are not given are blank. */
export function seriesOf(model, times, data = {}) {
  const blanks = Object.fromEntries(model.schema.columns.map(({ name }) => [name, times.map(() => null)]));
  return toSeries(model.schema, { ...blanks, [model.schema.time.column]: times, ...data });
}

/** Moves a cloud through the rows without resampling. `rows[k].x` is state x at row k, and `last` the last row. */
export function runModel(model, { times = [1], data = {}, theta = [], size = 1, seed = 'cloud' } = {}) {
  const system = model.particleSystem(seriesOf(model, times, data), size);
  system.start(Float64Array.from(theta), stream(seed, ...theta).key());
  const rows = times.map((_, row) => {
    system.advance(row, false);
    return Object.fromEntries(model.states.map((name, k) => [name, system.cloud.state(k).slice()]));
  });
  return { rows, last: rows.at(-1), system, logWeights: system.cloud.logWeights, tally: system.tally };
}

export const simulate = async (text, settings = {}) => runModel(await compileModel(text), settings);

/** Passes if an estimate is within 4.5 standard errors of the truth. */
export function expectNear(estimate, truth, se) {
  expect(Math.abs(estimate - truth), `${estimate} against ${truth}, se ${se}`).toBeLessThanOrEqual(4.5 * se);
}

export function expectMean(values, truth) {
  let [sum, squares] = [0, 0];
  for (const value of values) {
    sum += value - truth;
    squares += (value - truth) ** 2;
  }
  const bias = sum / values.length;
  expectNear(truth + bias, truth, Math.sqrt(Math.max(0, squares / values.length - bias ** 2) / values.length) + 1e-12);
}

export function expectMoments(values, mean, variance) {
  expectMean(values, mean);
  expectMean(
    values.map((value) => (value - mean) ** 2),
    variance,
  );
}

export function expectShare(values, test, p) {
  let hits = 0;
  for (let k = 0; k < values.length; k++) if (test(values[k], k)) hits++;
  expectNear(hits / values.length, p, Math.sqrt((p * (1 - p)) / values.length));
}

/** Pearson's test, as a normal score below 4.5. Neighbouring cells are pooled into at most about 200. */
export function expectCounts(counts, masses) {
  const total = counts.reduce((a, b) => a + b, 0);
  const cells = [{ seen: 0, expected: 0 }];
  let left = total;
  for (let k = 0; k < masses.length; k++) {
    if (masses[k] === 0) expect(counts[k], `impossible cell ${k}`).toBe(0);
    const wanted = Math.max(20, Math.min(total / 200, total - left, left) / 2);
    if (cells.at(-1).expected >= wanted && left >= 20) cells.push({ seen: 0, expected: 0 });
    cells.at(-1).seen += counts[k];
    cells.at(-1).expected += masses[k] * total;
    left -= masses[k] * total;
  }
  const df = cells.length - 1;
  expect(df).toBeGreaterThan(0);
  const statistic = cells.reduce((sum, { seen, expected }) => sum + (seen - expected) ** 2 / expected, 0);
  expect((Math.cbrt(statistic / df) - 1 + 2 / (9 * df)) / Math.sqrt(2 / (9 * df))).toBeLessThan(4.5);
}

export function expectLaw(values, { first = 0, masses }) {
  const counts = new Float64Array(masses.length);
  for (let k = 0; k < values.length; k++) counts[values[k] - first]++;
  expect(
    counts.reduce((a, b) => a + b, 0),
    'values within the support',
  ).toBe(values.length);
  expectCounts(counts, masses);
}

/** A law on the counts from its ratios P(k) / P(k - 1), so that it shares no special function with the samplers. */
function fromRatios(mean, sd, most, ratio) {
  const first = Math.max(0, Math.floor(mean - 8 * sd - 20));
  const logs = new Float64Array(
    Math.min(most, Math.ceil(mean + 8 * sd + 30 * Math.max(1, sd ** 2 / mean))) - first + 1,
  );
  for (let k = 1; k < logs.length; k++) logs[k] = logs[k - 1] + Math.log(ratio(first + k));
  const top = logs.reduce((a, b) => Math.max(a, b));
  const masses = logs.map((log) => Math.exp(log - top));
  const total = masses.reduce((a, b) => a + b);
  return { first, masses: masses.map((mass) => mass / total) };
}

export const poissonLaw = (mean) => fromRatios(mean, Math.sqrt(mean), Infinity, (k) => mean / k);
export const binomialLaw = (n, p) =>
  fromRatios(n * p, Math.sqrt(n * p * (1 - p)), n, (k) => ((n - k + 1) / k) * (p / (1 - p)));
export const negativeBinomialLaw = (mean, size) =>
  fromRatios(mean, Math.sqrt(mean + mean ** 2 / size), Infinity, (k) => ((k - 1 + size) / k) * (mean / (mean + size)));

/** Solves a master equation by Runge-Kutta steps. `moves(state, t)` lists [next state, rate]. */
export function masterEquation(start, moves, from, to, steps = 2000) {
  const slope = (masses, t) => {
    const change = new Float64Array(masses.length);
    for (let state = 0; state < masses.length; state++) {
      for (const [next, rate] of masses[state] === 0 ? [] : moves(state, t)) {
        change[state] -= rate * masses[state];
        if (rate > 0) change[next] += rate * masses[state];
      }
    }
    return change;
  };
  const h = (to - from) / steps;
  let masses = Float64Array.from(start);
  const ahead = (change, by) => masses.map((mass, k) => mass + by * change[k]);
  for (let step = 0; step < steps; step++) {
    const t = from + step * h;
    const a = slope(masses, t);
    const b = slope(ahead(a, h / 2), t + h / 2);
    const c = slope(ahead(b, h / 2), t + h / 2);
    const d = slope(ahead(c, h), t + h);
    masses = masses.map((mass, k) => mass + (h / 6) * (a[k] + 2 * b[k] + 2 * c[k] + d[k]));
  }
  return masses;
}

/** The error that an action throws, which must be one meant for users. */
export async function refusal(action) {
  const error = await Promise.resolve()
    .then(action)
    .then(
      () => undefined,
      (thrown) => thrown,
    );
  expect(error?.name, error?.stack).toBe('MotesError');
  return error;
}
