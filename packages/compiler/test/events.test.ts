import { compileModel } from '@motes/compiler';
import { expect, it } from 'vitest';
import { expectLaw, expectMean, poissonLaw, refusal, simulate } from './support.js';

const arrivals = 'state X = 0\nreaction -> X @ 3\n';

it('fires between rows at exactly its time under jump', async () => {
  const { last } = await simulate(`${arrivals}event reset: when t >= 0.75 then X = 0`, { times: [2], size: 50_000 });
  expectLaw(last.X, poissonLaw(3 * 1.25));
});

it('fires before a row at its own time with >=, and after it with >', async () => {
  const run = (test) =>
    simulate(`${arrivals}event reset: when ${test} then X = 100`, { times: [0.1, 0.3, 0.7], size: 20_000 });
  const [closed, open] = [await run('t >= 0.3'), await run('t > 0.3')];
  expect(new Set(closed.rows[1].X)).toEqual(new Set([100]));
  expectLaw(open.rows[1].X, poissonLaw(0.9));
  for (const { last } of [closed, open]) expectMean(last.X, 101.2);
});

it('follows a test on the states after every reaction', async () => {
  const { last } = await simulate(`${arrivals}state laps = 0\nevent wrap: when X >= 4 then X = 0, laps = laps + 1`, {
    times: [5],
    size: 50_000,
  });
  expect(Math.max(...last.X)).toBe(3);
  expectLaw(
    last.X.map((x, k) => x + 4 * last.laps[k]),
    poissonLaw(15),
  );
});

it('fires at the start unless it is marked later, and only when the test turns true', async () => {
  const text =
    'state a = 0\nstate b = 0\nevent one: when t >= 0 then a = a + 1\nevent two later: when t >= 0 then b = b + 1';
  const { rows } = await simulate(text, { times: [0, 1, 2] });
  expect(rows.map(({ a, b }) => [a[0], b[0]])).toEqual([
    [1, 0],
    [1, 0],
    [1, 0],
  ]);
});

it('reads the states from before, and follows events that set others off', async () => {
  const text = `state a = 1\nstate b = 2\nstate c = 0
    event notice: when a == 2 then c = t
    event swap: when t >= 0.5 then a = b, b = a`;
  const { last } = await simulate(text);
  expect([last.a[0], last.b[0], last.c[0]]).toEqual([2, 1, 0.5]);
});

it('doses a differential equation at a time that is a parameter', async () => {
  const text =
    'param when ~ Uniform(min = 0, max = 1)\nstate x = 0\nd x = -x * dt\nevent dose: when t >= when then x = x + 2';
  expect((await simulate(text, { theta: [0.3] })).last.x[0]).toBeCloseTo(2 * Math.exp(-0.7), 7);
});

it('refuses what it cannot follow exactly, and values that a state cannot hold', async () => {
  expect((await refusal(() => compileModel(`${arrivals}event e: when sin(t) > 0 then X = 0`))).code).toBe(
    'unsuitable-event',
  );
  const solved = compileModel('state x = 1\nd x = x * dt\nevent e: when x > 2 then x = 1');
  expect((await refusal(() => solved)).message).toContain('needs a step');
  expect((await refusal(() => simulate(`${arrivals}event e: when t > 0.5 then X = 0.5`))).message).toContain('event e');
  const endless = 'state a = 0\nevent up: when a == 0 then a = 1\nevent down: when a == 1 then a = 0';
  expect((await refusal(() => simulate(endless))).hint).toContain('setting one another off');
});
