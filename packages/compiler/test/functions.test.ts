import { defineModel, distribution, model } from '@motes/compiler';
import { stream } from '@motes/math';
import { describe, expect, it } from 'vitest';
import { expectLaw, expectMoments, poissonLaw, refusal, runModel } from './support.js';

const walk = {
  parameters: { drift: 'Normal(mean = 0, sd = 1)' },
  states: ['x'],
  observed: { y: 'real' },
  initial: () => ({ x: 1 }),
  advance(state, { theta, time, from, rng }) {
    state.x += theta.drift * (time - from) + Math.sqrt(time - from) * rng.normal();
  },
  logDensity: ({ x }, { data }) => -((data.y - x) ** 2),
};
const run = async (changes, settings = {}) =>
  runModel(await defineModel({ ...walk, ...changes }), { theta: [2], data: { y: [0] }, ...settings });

describe('defineModel', () => {
  it('moves over uneven gaps, and scores only rows with data, the start included', async () => {
    const { last, logWeights } = await run({}, { times: [0, 0.5, 3], data: { y: [4, null, 6] }, size: 20_000 });
    expectMoments(last.x, 7, 3);
    expect(logWeights[17]).toBeCloseTo(-9 - (6 - last.x[17]) ** 2, 10);
  });

  it('passes covariates', async () => {
    const advance = (state, { data }) => Object.assign(state, { x: state.x * data.u });
    const { last } = await run({ covariates: ['u'], advance }, { times: [1, 2], data: { u: [3, 5] } });
    expect(last.x[0]).toBe(15);
  });

  it('takes priors, constraints and derived quantities', async () => {
    const { parameters } = await defineModel({
      ...walk,
      require: ['drift > 0'],
      derived: { twice: ({ drift }) => 2 * drift },
    });
    expect(parameters.logPrior(Float64Array.of(-1))).toBe(-Infinity);
    expect(parameters.logPrior(Float64Array.of(1))).toBeCloseTo(-0.5 - Math.log(2 * Math.PI) / 2, 12);
    expect([...parameters.derive(Float64Array.of(3))]).toEqual([6]);
  });

  it('lets a deterministic model draw its observations', async () => {
    const observe = ({ x }, { rng }) => ({ y: x + rng.normal() });
    const { system } = await run({ deterministic: true, advance: () => undefined, observe }, { size: 5000 });
    expectMoments(system.drawObservations(0)[0], 1, 1);
  });

  it.each([
    ['a missing function', { advance: undefined }, /lacks advance/],
    ['null for the states', { states: null }, /lacks states/],
    ['an unknown kind of column', { observed: { y: 'integer' } }, /"y" has no known kind/],
    ['a state left out', { initial: () => ({}) }, /new value of x/],
    ['a NaN density', { logDensity: () => Number.NaN }, /logDensity[\s\S]*drift = 2/],
    ['an exception', { advance: () => JSON.parse('{') }, /threw .* at time 1, with drift = 2/],
    ['a new state returned', { advance: ({ x }) => ({ x: x + 1 }) }, /would be ignored/],
    ['a misspelt state', { advance: (state) => Object.assign(state, { X: 2 }) }, /property X/],
    ['a changed parameter', { advance: (_, { theta }) => theta.drift++ }, /drift/],
    ['draws in a deterministic model', { deterministic: true }, /declared deterministic/],
  ])('refuses %s', async (_, changes, message) => {
    expect((await refusal(() => run(changes))).message).toMatch(message);
  });
});

describe('distribution', () => {
  const [poisson, gamma, student] = ['Poisson', 'Gamma', 'StudentT'].map(distribution);

  it('draws from the law', () => {
    const rng = stream(1, 'distribution');
    expectLaw(
      Array.from({ length: 20_000 }, () => poisson.draw({ mean: 4 }, rng)),
      poissonLaw(4),
    );
    expectMoments(
      Array.from({ length: 20_000 }, () => gamma.draw({ shape: 3, scale: 2 }, rng)),
      6,
      12,
    );
  });

  it('gives densities, with defaults and either parameterisation', () => {
    expect(poisson.logDensity({ mean: 2 }, 3)).toBeCloseTo(Math.log(8 / 6) - 2, 12);
    expect(student.logDensity({ df: 1 }, 2)).toBeCloseTo(-Math.log(5 * Math.PI), 12);
    for (const args of [{ rate: 0.5 }, { scale: 2 }])
      expect(gamma.logDensity({ shape: 2, ...args }, 3)).toBeCloseTo(Math.log(0.75) - 1.5, 12);
  });

  it('gives zero off the support, and NaN for a blank cell or an impossible argument', () => {
    for (const x of [-1, 1.5]) expect(poisson.logDensity({ mean: 2 }, x)).toBe(-Infinity);
    expect(poisson.logDensity({ mean: 2 }, Number.NaN)).toBeNaN();
    expect(poisson.logDensity({ mean: -2 }, 1)).toBeNaN();
    expect(poisson.draw({ mean: -2 }, stream(1))).toBeNaN();
  });

  it('refuses wrong names', async () => {
    expect((await refusal(() => distribution('Poison'))).hint).toContain('"Poisson"');
    expect((await refusal(() => gamma.logDensity({ shape: 2 }, 1))).code).toBe('missing-argument');
    expect((await refusal(() => student.logDensity({ df: 2, sd: 3 }, 1))).message).toContain('no argument "sd"');
    expect((await refusal(() => gamma.logDensity({ shape: 2, rate: 1, scale: 3 }, 1))).message).toContain('both');
  });
});

describe('the model tag', () => {
  it('puts in numbers and arrays exactly', async () => {
    const compiled = await model`index k = 1..${2}
      const c[k] = ${[0.1 + 0.2, -1e-21]}
      state x[k] = c[k]
      state square = ${-3}^2
      state least = min(${Infinity}, ${1e21})`;
    expect(Object.values(runModel(compiled).last).map(([value]) => value)).toEqual([0.1 + 0.2, -1e-21, 9, 1e21]);
  });

  it('takes a coefficient and a step', async () => {
    const compiled = await model`state X = 7
      reaction ${2} X -> @ 100 * X * (X - 1)`;
    expect(runModel(compiled).last.X[0]).toBe(1);
    const stepped = await model`state x = 0
      d x = dW
      dynamics euler step ${0.25}`;
    expect(stepped.step).toBe(0.25);
  });

  it.each([['1\nstate z = 2'], [Number.NaN], [[1, '2']], [undefined]])('refuses %j', async (value) => {
    expect((await refusal(() => model`state x = ${value}`)).code).toBe('bad-template');
  });
});
