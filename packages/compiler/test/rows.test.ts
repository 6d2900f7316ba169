import { compileModel } from '@motes/compiler';
import { describe, expect, it } from 'vitest';
import { expectLaw, expectShare, free, poissonLaw, refusal, runModel, seriesOf, simulate } from './support.js';

const logNormal = (x, mean, sd = 1) => -0.5 * ((x - mean) / sd) ** 2 - Math.log(sd * Math.sqrt(2 * Math.PI));

describe('rows', () => {
  it.each([
    'reaction r: -> X @ 2',
    'dynamics leap step 0.4\nreaction r: -> X @ 2',
    'dynamics binomial step 0.4\nreaction r: -> X @ 2',
    'draw r ~ Poisson(mean = 2)\nnext X = X + r',
  ])('restarts a count on a blank row: %s', async (process) => {
    const model = await compileModel(`state X = 0\n${process}\nobserve y = count(r)`);
    const { logWeights, system } = runModel(model, { times: [5, 7], data: { y: [null, 3] }, size: 50_001 });
    expectShare(logWeights, (weight) => weight === 0, poissonLaw(4).masses[3]);
    expectLaw(system.drawObservations(1)[0], poissonLaw(4));
    expect(model.windowedColumns).toEqual([0]);
  });

  it('scores a row at the start against the initial state, and skips blank cells one by one', async () => {
    const { logWeights } = await simulate(
      'time t from 2\nstate x = t\nnext x = x + 10\nobserve y ~ Normal(mean = x, sd = 2)\nobserve z ~ Normal(mean = t, sd = 1)',
      { times: [2, 3, 4], data: { y: [1, null, 25], z: [null, 5, 4] } },
    );
    expect(logWeights[0]).toBeCloseTo(
      logNormal(1, 2, 2) + logNormal(5, 3) + logNormal(25, 22, 2) + logNormal(4, 4),
      12,
    );
  });

  it('reads earlier rows with lag(), and refuses one that is missing', async () => {
    const text = (lag) => `observe y ~ Normal(mean = ${lag}, sd = 1)`;
    const settings = { times: [1, 2, 3, 4], data: { y: [1, 2, null, 4] } };
    const { logWeights } = await simulate(text('lag(y, default = 7) + lag(y, rows = 2, default = 0)'), settings);
    expect(logWeights[0]).toBeCloseTo(logNormal(1, 7) + logNormal(2, 1) + logNormal(4, 9), 12);
    expect((await refusal(() => simulate(text('lag(y)'), settings))).code).toBe('lag-missing');
  });

  it.each([
    ['linear', 17.5, 3],
    ['constant', 9, 2],
    ['backward', 26, 6],
  ])('interpolates a %s covariate, over blanks too', async (kind, integral, atBlank) => {
    const { last, logWeights } = await simulate(
      `covariate c ${kind}\nstate x = c\nd x = c * dt\nobserve y ~ Normal(mean = c, sd = 1)`,
      { times: [0, 1, 2, 5], data: { c: [1, 2, null, 6], y: [null, null, 0, null] } },
    );
    expect(last.x[0]).toBeCloseTo(1 + integral, 7);
    expect(logWeights[0]).toBeCloseTo(logNormal(0, atBlank), 12);
  });

  it.each([
    ['linear', [1, 2], [1, 1], 'time 0'],
    ['linear', [0, 1, 2], [1, 1, null], 'time 2'],
    ['constant', [1, 2], [1, 1], 'time 0'],
    ['backward', [1, 2], [1, null], 'time 2'],
  ])('refuses a %s covariate with no cover before the run', async (kind, times, c, when) => {
    const model = await compileModel(`covariate c ${kind}\nstate x = 0\nd x = c * dt`);
    const error = await refusal(() => model.particleSystem(seriesOf(model, times, { c }), 1));
    expect(error.message).toContain(`"c" has no value at ${when}`);
  });

  it('needs a covariate only in the rows whose observation is present', async () => {
    const { logWeights } = await simulate(
      'covariate n\nobserve y ~ Binomial(n = n, p = 0.5)\nobserve z ~ Poisson(mean = 1)',
      {
        times: [1, 2],
        data: { n: [null, 4], y: [null, 2], z: [0, null] },
      },
    );
    expect(logWeights[0]).toBeCloseTo(Math.log(6 / 16) - 1, 12);
  });
});

describe('faults and limits', () => {
  it('names the statement, time, state and parameters', async () => {
    const text = `${free('k')}\nstate x = 2.5\nstate n = 0\nnext x = x - 1\nnext n ~ Poisson(mean = k * x)`;
    const error = await refusal(() => simulate(text, { times: [9], theta: [4], size: 5 }));
    expect(error).toMatchObject({ code: 'model-fault', at: { line: 5 } });
    expect(error.message).toMatch(/next n, the mean of Poisson is -2,[\s\S]*time: 3\n.*x = -0.5[\s\S]*k = 4/);
  });

  it('finds the one particle at fault, in any tile', async () => {
    const model = await compileModel('state x = 1\nobserve y ~ Normal(mean = sqrt(x), sd = 1)');
    for (const particle of [0, 1, 255, 256, 600]) {
      const system = model.particleSystem(seriesOf(model, [1], { y: [0] }), 601);
      system.start(new Float64Array(0), [1, 2, 3, 4]);
      system.cloud.state(0)[particle] = -7;
      expect((await refusal(() => system.advance(0, false))).message).toMatch(/observe y.*NaN[\s\S]*x = -7/);
    }
  });

  it.each([
    'dynamics leap step 1\nreaction -> x @ k * x',
    'dynamics langevin step 1\nreaction -> x @ k * x',
    'dynamics binomial step 1\nreaction x -> @ k + x / 9',
    'reaction x -> @ k * x',
    'dynamics euler step 1\nd x = sqrt(k) * dW',
    'next x = log(k * x)',
    'next x ~ Binomial(n = x / 2, p = 0.5)',
    'next x ~ Binomial(n = x, p = 1 - k)',
    'next x ~ Gamma(shape = k, rate = 1)',
    'observe y ~ Normal(mean = x, sd = k)',
    'observe y ~ Normal(mean = x, sd = k + 1)',
  ])('stops at %s', async (line) => {
    const error = await refusal(() =>
      simulate(`${free('k')}\nstate x = 3\n${line}`, { theta: [-1], data: { y: [3] } }),
    );
    expect(error.code).toBe('model-fault');
  });

  it.each(['Poisson(mean = x)', 'NegBinomial(mean = x, size = 2)', 'Binomial(n = x, p = 0.5)'])(
    'takes %s at x = 0 as a point mass',
    async (law) => {
      const model = await compileModel(`state x = 0\nobserve y ~ ${law}`);
      expect([0, 2].map((y) => Math.exp(runModel(model, { data: { y: [y] } }).logWeights[0]))).toEqual([
        expect.closeTo(1, 13),
        0,
      ]);
    },
  );

  it('refuses too many particles or steps at once', async () => {
    const model = await compileModel('dynamics euler step 1e-3\nstate x[1..10] = 0\nd x[1] = dW');
    for (const size of [0, 2.5, 10_000_001])
      expect((await refusal(() => runModel(model, { size }))).code).toBe('limit');
    expect((await refusal(() => runModel(model, { times: [1e6] }))).code).toBe('limit');
  });

  it('cannot score an exact observation of a continuous quantity', async () => {
    const lacks = async (text) => (await compileModel(text)).lacks('observation-density');
    const text = 'state x = 0\nstate z = 0\nnext x ~ Normal(mean = x, sd = 1)\nnext z = x\nobserve y =';
    expect(await lacks(`${text} z`)).toMatch(/continuous/);
    expect(await lacks(`${text} round(z)`)).toBeUndefined();
  });
});
