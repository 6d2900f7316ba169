import { describe, expect, it } from 'vitest';
import { expectLaw, free, poissonLaw, refusal, simulate } from './support.js';

describe('ode across brief pulses', () => {
  it.each([
    ['if(t > 3.31 and t < 3.311, 1000, 0)', 1],
    ['if(2 * t - 1 >= a and t <= a / 2 + 0.5001, 1e4, 0)', 1],
    ['(t > 0.001) * (t < 0.002) * 500 + (t > 9.999) * 2000', 2.5],
    ['exp(-(t - 6.1)^2 / 0.02) / sqrt(0.02 * pi)', 1],
  ])('integrates %s', async (rate, total) => {
    const { last } = await simulate(`${free('a')}\nstate x = 0\nd x = (${rate}) * dt`, { times: [10], theta: [7.7] });
    expect(last.x[0]).toBeCloseTo(total, 5);
  });

  it('follows a dose that decays', async () => {
    const { rows } = await simulate(
      'state X = 0\nreaction -> X @ if(t > 2.3 and t < 2.31, 100, 0)\nreaction X -> @ X\ndynamics ode',
      {
        times: [2, 5],
      },
    );
    expect(rows[0].X[0]).toBe(0);
    expect(rows[1].X[0]).toBeCloseTo(100 * (Math.exp(-2.69) - Math.exp(-2.7)), 6);
  });

  it.each([
    ['if(mod(t, 1) < 0.05, 20, 0)', 10],
    ['if(t^2 > 25 and t^2 < 26, 1, 0)', Math.sqrt(26) - 5],
  ])('needs a step for %s, and is right with one', async (rate, total) => {
    const text = `state x = 0\nd x = ${rate} * dt`;
    expect((await refusal(() => simulate(text, { times: [10] }))).hint).toContain('dynamics ode step');
    expect((await simulate(`${text}\ndynamics ode step 0.02`, { times: [10] })).last.x[0]).toBeCloseTo(total, 4);
  });
});

describe('jump with loose bounds on its hazards', () => {
  it.each([
    // The integral of 1 / (1 + u^n) over u > 0 is (π / n) / sin(π / n).
    ['t^8 / (0.1^8 + t^8)', 3 - (0.1 * Math.PI) / 8 / Math.sin(Math.PI / 8)],
    ['t^2 / (0.01 + t^2)', 3 - 0.1 * Math.atan(30)],
    ['exp(10 * (t - 1)) / (1 + exp(10 * (t - 1)))', (Math.log1p(Math.exp(20)) - Math.log1p(Math.exp(-10))) / 10],
  ])('makes a Poisson process of %s', async (hazard, total) => {
    const { last, tally } = await simulate(`state X = 0\nreaction -> X @ ${hazard}`, { times: [3], size: 20_000 });
    expect(tally.exploded).toBe(0);
    expectLaw(last.X, poissonLaw(total));
  });

  it('stops where it finds no bound, and is right with a shorter step', async () => {
    const text = 'state X = 0\nreaction -> X @ 1 / (t^2 - 2 * t + 1.25)';
    const settings = { times: [3], size: 20_000 };
    expect((await refusal(() => simulate(text, settings))).hint).toContain('step');
    const { last } = await simulate(`${text}\ndynamics jump step 0.05`, settings);
    expectLaw(last.X, poissonLaw(2 * (Math.atan(4) + Math.atan(2))));
  });
});
