import { createProblem, fit } from '@motes/fit';
import { expect, it } from 'vitest';
import { expectNear, logNormal, refusal } from './support.js';

// Two blocks, and an early datum on both that a few particles often miss altogether.
const PAIR = `time t from 0
param c ~ Uniform(min = 0, max = 1)
index k = 1..2
state x[k] = 0
next x[k] ~ Binomial(n = 1, p = 0.3)
observe y[k] ~ Normal(mean = x[k], sd = 1)
observe both ~ Bernoulli(p = c * x[1] * x[2])`;

const zeros = [0, 0, 0, 0, 0, 0];
const problem = await createProblem(PAIR, {
  t: [1, 2, 3, 4, 5, 6],
  'y[1]': zeros,
  'y[2]': zeros,
  both: [1, null, null, null, null, null],
});
const settings = { method: 'smc2', particles: 16, seed: 1 };
const options = { population: 200, mostParticles: 16 };

it('smc2 keeps the evidence of a datum that blocks share', async () => {
  const { summary } = await fit(problem, { ...settings, options });
  expect(summary.filter).toBe('factorised');
  const [one, zero] = [0.3 * Math.exp(logNormal(0, 1, 1)), 0.7 * Math.exp(logNormal(0, 0, 1))];
  expectNear(summary.logEvidence.value, Math.log(0.5 * one ** 2 * (one + zero) ** 10), 0.06);
});

it.each([
  ['factorised', { shared: 'appended' }],
  ['twisted', {}],
])('smc2 refuses %s %o, whose run changes with the number of rows', async (filter, own) => {
  const error = await refusal(() => fit(problem, { ...settings, filter, options: { ...options, ...own } }));
  expect(error.message).toContain('row by row');
});
