import { toSeries } from '@motes/core';
import { expect, test } from 'vitest';
import { compile, expectMean, expectMoments, key } from './support.js';

async function simulate(text, time, size = 6000) {
  const model = await compile(text);
  const blanks = Object.fromEntries(model.schema.columns.map(({ name }) => [name, time.map(() => null)]));
  const system = model.particleSystem(toSeries(model.schema, { ...blanks, time }), size);
  system.start(new Float64Array(0), key('dynamics'));
  for (const row of time.keys()) system.advance(row, false);
  return {
    states: Array.from({ length: system.cloud.width }, (_, k) => [...system.cloud.state(k)]),
    tally: system.tally,
  };
}

test.each(['', 'step 0.25'])('birth and death has its exact moments under "dynamics lna %s"', async (step) => {
  const { states } = await simulate(
    `state X = 50\nreaction X -> 2 X @ 0.5 * X\nreaction X -> @ 0.55 * X\ndynamics lna ${step}`,
    [1],
  );
  expectMoments(states[0], 47.561471, 48.711607);
});

test('a chain of conversions is multinomial, keeps its total, and counts since the last row', async () => {
  const text = `state A = 1000\nstate B = 0\nstate C = 0\nreaction r: A -> B @ A\nreaction B -> C @ B\ndynamics lna
    observe y ~ Normal(mean = count(r), sd = 1)`;
  const [a, b, c, fired] = (await simulate(text, [0.5, 1])).states;
  const [p, q] = [Math.exp(-1), Math.exp(-0.5) - Math.exp(-1)];
  expectMoments(b, 1000 * p, 1000 * p * (1 - p));
  expectMoments(fired, 1000 * q, 1000 * q * (1 - q));
  expectMean(
    a.map((x, k) => (x - 1000 * p) * (b[k] - 1000 * p)),
    -1000 * p * p,
  );
  expect(Math.max(...a.map((x, k) => Math.abs(x + b[k] + c[k] - 1000)))).toBeLessThan(1e-9);
});

test('an equation takes one exact step, and a pulse in its noise is seen', async () => {
  const text =
    'state x = 2\nstate z = 0\nd x = -x * dt + dW1\nd z = if(t > 1.11 and t < 1.12, 10, 0) * dW2\ndynamics lna';
  const [x, z] = (await simulate(text, [2], 3000)).states;
  expectMoments(x, 2 * Math.exp(-2), (1 - Math.exp(-4)) / 2);
  expectMoments(z, 0, 1);
});

test('the boundary rule holds', async () => {
  const text = 'state x = 0\nd x = dW\ndomain x in [0, inf]\ndynamics lna\nboundary';
  expectMoments((await simulate(`${text} clamp`, [1])).states[0], 1 / Math.sqrt(2 * Math.PI), 0.5 - 1 / (2 * Math.PI));
  expect(Math.abs((await simulate(`${text} reject`, [1])).tally.outside - 3000)).toBeLessThan(4.5 * Math.sqrt(1500));
});

test('discrete time is refused', async () => {
  await expect(compile('state x = 0\nnext x = x + 1\ndynamics lna')).rejects.toThrow(/"lna" cannot run "next"/);
});
