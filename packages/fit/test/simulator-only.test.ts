import { defineModel } from '@motes/compiler';
import { createProblem, loglik } from '@motes/fit';
import { expect, it } from 'vitest';

it('gives a model that can only be simulated to the filters that need no density', async () => {
  const model = await defineModel({
    parameters: { centre: 'Normal(mean = 0, sd = 1)' },
    states: ['x'],
    observed: { y: 'real' },
    initial: ({ theta }) => ({ x: theta.centre }),
    advance() {},
    observe: ({ x }, { rng }) => ({ y: x + rng.normal() }),
  });
  const problem = await createProblem(model, { time: [1], y: [0.5] });
  expect(() => loglik(problem, { centre: 0 }, { filter: 'bootstrap' })).toThrow(/no logDensity/);
  const { logLikelihood } = loglik(problem, { centre: 0 }, { filter: 'kde', particles: 2000, repeats: 10, seed: 1 });
  // The kernel's bias is about 0.02 at this size, and the Monte Carlo error 0.015.
  expect(Math.abs(logLikelihood + 0.125 + Math.log(2 * Math.PI) / 2)).toBeLessThan(0.08);
});
