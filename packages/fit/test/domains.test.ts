import { expect, test } from 'vitest';
import { createProblem, fit } from '../src/index.js';

test('acpmmh refuses states proposed outside the domain, and agrees with the bootstrap filter beside it', async () => {
  const model = `dynamics euler step 0.5
boundary reject
param s ~ LogNormal(meanlog = -1, sdlog = 0.4)
state X = 1
domain X in [0, inf]
d X = 0.1 * dt + s * sqrt(X) * dW
observe y ~ Normal(mean = X, sd = 0.3)`;
  const problem = await createProblem(model, { time: [1, 2, 3, 4, 5], y: [0.6, 0.1, 0.2, 0.7, 0.4] });
  const [augmented, plain] = await Promise.all(
    ['acpmmh', 'pmmh'].map(async (method) => (await fit(problem, { method, seed: 1, ess: 1000 })).summary.parameters.s),
  );
  expect(Math.abs(augmented.mean - plain.mean)).toBeLessThan(4 * Math.hypot(augmented.mcse, plain.mcse));
});
