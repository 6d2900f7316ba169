import { createProblem, loglik } from '@motes/fit';
import { expect, it } from 'vitest';
import { expectNear } from './support.js';

const MODEL = `time t from 0
unit site
dynamics euler step 0.25
param a ~ Normal(mean = 0, sd = 1)
state x = 0
d x = (a - x) * dt + dW
observe y ~ Normal(mean = x, sd = 0.5)`;

it("a bridge steers and scores each unit by that unit's own rows", async () => {
  const data = { site: ['A', 'A', 'A', 'B', 'B', 'B'], t: [1, 2, 3, 0.5, 2, 3], y: [0.2, -0.1, 0.3, 1.4, 2.2, 1.1] };
  const problem = await createProblem(MODEL, data);
  const [exact, bridged] = ['kalman', 'bridge'].map((filter) =>
    loglik(problem, { a: 0.5 }, { filter, particles: 200, repeats: 50, seed: 1 }),
  );
  expect(bridged.se).toBeLessThan(0.05);
  expectNear(bridged.logLikelihood, exact.logLikelihood, bridged.se);
});
