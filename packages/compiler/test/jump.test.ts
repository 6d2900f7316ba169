import { compileModel } from '@motes/compiler';
import { describe, expect, it } from 'vitest';
import {
  binomialLaw,
  expectLaw,
  expectMean,
  expectShare,
  free,
  masterEquation,
  poissonLaw,
  refusal,
  simulate,
} from './support.js';

const size = 100_001;

describe('the jump process', () => {
  it("gives Kristensen's transition probabilities for three people", async () => {
    const text = 'state S = 2\nstate I = 1\nreaction S -> I @ 1.8 * S * I / 3\nreaction I -> @ 0.5 * I';
    const { S, I } = (await simulate(text, { size: 1_000_000 })).last;
    for (const [s, i, p] of [
      [2, 1, 0.182684],
      [2, 0, 0.240387],
      [1, 2, 0.172513],
      [0, 3, 0.120286],
      [0, 0, 0.004019],
    ])
      expectShare(S, (value, k) => value === s && I[k] === i, p);
  });

  it('follows the master equation with pairs, a source and a hazard that varies in time', async () => {
    const { rows } = await simulate(
      `state X = 6
      reaction -> X @ 4
      reaction 2 X -> @ 0.1 * X * (X - 1) * (1 + cos(3 * t))
      reaction X -> 3 X @ X / (1 + X + t)`,
      { times: [0.3, 2], size },
    );
    const moves = (x, t) => [
      [x + 1, 4],
      [x - 2, 0.1 * x * (x - 1) * (1 + Math.cos(3 * t))],
      [x + 2, x / (1 + x + t)],
    ];
    const start = Array.from({ length: 40 }, (_, x) => Number(x === 6));
    for (const [row, time] of [0.3, 2].entries())
      expectLaw(rows[row].X, { masses: masterEquation(start, moves, 0, time, 600) });
  });

  it.each([
    '3 + 3 * sin(5 * t)',
    '1 + tanh(4 * (t - 1))',
    'if(t > 1.01 and t <= 1.05, 100, 0.5)',
    'if(mod(t, 1) < 0.3, 4, 1)',
    'exp(-(t - 1.1)^2 / 0.001) * 40',
    '2 * abs(t - 1.3)^1.5 + sqrt(t)',
    '5 * expit(8 * (1 - t)) + floor(t)',
    'max(0, log(t + 0.1)) + 0.5^t + (not (t < 2))',
    '1 / (0.1 + (t - 1)^2) + pnorm(t - 2) - atan(-t)',
  ])('makes a Poisson process of the hazard %s', async (hazard) => {
    const { last } = await simulate(`state X = 0\nreaction -> X @ ${hazard}`, { times: [0.7, 3], size });
    const sums = await simulate(`dynamics euler step 1e-5\nstate x = 0\nd x = (${hazard}) * dt`, { times: [3] });
    expectLaw(last.X, poissonLaw(sums.last.x[0]));
  });

  it.each([
    ['linear', 1.6],
    ['constant', 2.2],
    ['backward', 1],
  ])('integrates a %s covariate', async (interpolation, integral) => {
    const { last } = await simulate(`covariate c ${interpolation}\nstate X = 30\nreaction X -> @ c * X`, {
      times: [0, 1, 1.5, 3],
      data: { c: [0.2, 1, null, 0] },
      size,
    });
    expectLaw(last.X, binomialLaw(30, Math.exp(-integral)));
  });

  it('refuses a function of time that it cannot bound, and says which', async () => {
    const error = await refusal(() => compileModel('state X = 0\nreaction arrival: -> X @ lgamma(t + 3)'));
    expect(error.message).toMatch(/arrival.*lgamma/);
  });

  it.each(['1 / abs(t - 0.3)', '(X + 1) / abs(t - 0.3)', 'sin(9 * t) + 0.5', '0 * X - 1'])(
    'stops at the hazard %s',
    async (hazard) => {
      const error = await refusal(() => simulate(`state X = 0\nreaction r: -> X @ ${hazard}`, { size: 1000 }));
      expect(error.message).toMatch(/reaction r, the .*hazard/);
    },
  );

  it('gives weight zero to exactly the particles that pass the event limit, and counts them', async () => {
    const { logWeights, tally, last } = await simulate('dynamics jump limit 5\nstate X = 0\nreaction -> X @ 4', {
      size,
    });
    const within = poissonLaw(4).masses.slice(0, 6);
    expectShare(
      logWeights,
      (weight) => weight === 0,
      within.reduce((a, b) => a + b),
    );
    expect(tally.exploded).toBe(logWeights.filter((weight) => weight === -Infinity).length);
    expect(last.X.every((x, k) => x <= 5 === (logWeights[k] === 0))).toBe(true);
  });

  it.each(['X^2', 'exp(1000 * X)', 'k * X'])('ends an explosion at the rate %s', async (hazard) => {
    const text = `dynamics jump limit 10000\n${free('k')}\nstate X = 50\nreaction X -> 2 X @ ${hazard}`;
    expect((await simulate(text, { size: 33, theta: [Infinity] })).tally.exploded).toBe(33);
  });

  describe('a reaction that would go below zero', () => {
    const text = 'state X = 2\nreaction leak: X -> @ 1.5';

    it('is a fault by default', async () => {
      expect((await refusal(() => simulate(text, { size: 100 }))).message).toMatch(
        /leak, X after the next event is -1/,
      );
    });

    it('loses the particle under "reject", even if it would have come back', async () => {
      const { logWeights, tally } = await simulate(`${text}\nreaction -> X @ 3\nboundary reject`, { size });
      const start = Array.from({ length: 30 }, (_, x) => Number(x === 2));
      const moves = (x) => [
        [x - 1, 1.5],
        [x + 1, 3],
      ];
      const survival = masterEquation(start, moves, 0, 1, 200).reduce((a, b) => a + b);
      expectShare(logWeights, (weight) => weight === 0, survival);
      expect(tally).toMatchObject({ exploded: 0, outside: logWeights.filter((weight) => weight < 0).length });
    });

    it('goes on under "free"', async () => {
      const { last } = await simulate(`${text}\nboundary free`, { size });
      expectLaw(
        last.X.map((x) => 2 - x),
        poissonLaw(1.5),
      );
    });
  });

  it.each(['jump', 'leap', 'binomial', 'langevin', 'ode'])('runs %s beside a diffusing rate', async (dynamics) => {
    const { last } = await simulate(
      `dynamics ${dynamics} step 0.5
      state z = 0
      state X = 0
      d z = 0.4 * dt + 0.6 * dW
      reaction -> X @ 200 * exp(z)`,
      { times: [1.5], size: 20_000 },
    );
    // Each step reads the rate at its start.
    expectMean(last.X, 100 * (1 + Math.exp(0.29) + Math.exp(0.58)));
    expectMean(last.z, 0.6);
  });
});
