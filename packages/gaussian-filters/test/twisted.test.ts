import { createProblem, loglik } from '@motes/fit';
import { describe, expect, it } from 'vitest';

/** Slow states under precise data, with a trend that the early rows cannot show: where looking ahead matters. */
const walk = (name) => `state ${name} ~ Normal(mean = 0, sd = 1)
state ${name}_slope ~ Normal(mean = 0, sd = 0.1)
d ${name} = ${name}_slope * dt + 0.05 * dW${name}
d ${name}_slope = 0.02 * dW${name}_slope
observe y${name} ~ Normal(mean = ${name}, sd = 0.3)`;
const time = [0, 1, 2, 3, 5, 6, 7, 8, 9, 11, 12, 13];
const ya = [0.3, 0.1, null, 0, -0.2, 0.1, 0.4, 0.7, 0.8, 1.5, 1.6, 2];
const yb = ya.map((y) => y && 1 - y / 2);
const total = time.map((t) => (t === 8 ? 1.5 : null));

describe.each([
  ['one block', walk('a'), { time, ya }],
  ['two blocks', `${walk('a')}\n${walk('b')}\nobserve total ~ Normal(mean = a + b, sd = 0.5)`, { time, ya, yb, total }],
])('the twisted filter on %s', (_, text, data) => {
  it.each([1, 2])('has the Kalman likelihood as its mean, with %d passes', async (passes) => {
    const problem = await createProblem(`dynamics euler step 0.5\n${text}`, data);
    const exact = loglik(problem, {}, { filter: 'kalman', repeats: 1 }).logLikelihood;
    const settings = { particles: 200, repeats: 200, seed: 'twisted' };
    const { logLikelihood, se, variance } = loglik(
      problem,
      {},
      { ...settings, filter: 'twisted', options: { passes } },
    );
    expect(Math.abs(logLikelihood - exact)).toBeLessThan(4 * se);
    expect(se).toBeLessThan(0.05);
    expect(loglik(problem, {}, { ...settings, filter: 'bootstrap' }).variance).toBeGreaterThan(2 * variance);
  });
});

it('is unbiased for small counts that restart, where its Gaussian guess is poor', async () => {
  const problem = await createProblem(
    `dynamics leap step 0.5
    state X = 0
    reaction arrival: -> X @ 2
    observe y ~ Binomial(n = count(arrival), p = 0.5)`,
    { time: [1, 2, 3], y: [0, 4, 1] },
  );
  const { logLikelihood, se } = loglik(
    problem,
    {},
    { filter: 'twisted', particles: 50, repeats: 1000, seed: 'counts' },
  );
  expect(Math.abs(logLikelihood - (-3 - Math.log(24)))).toBeLessThan(4 * se);
});
