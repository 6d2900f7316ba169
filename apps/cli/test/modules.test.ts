import { renameSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { QUICK, terminal } from './support.js';

const { at, put, read, results, motes, json } = terminal();
const built = (name) => new URL(`../../../packages/${name}/dist/index.js`, import.meta.url).href;

const MODEL = `import { defineModel } from '${built('compiler')}';
export default defineModel({
  time: { column: 'day', start: 0 },
  parameters: { mu: 'Gamma(shape = 2, rate = 1)' },
  states: ['x'],
  observed: { seen: 'count' },
  deterministic: true,
  initial: ({ theta }) => ({ x: theta.mu }),
  advance() {},
  logDensity: ({ x }, { data }) => data.seen * Math.log(x) - x,
});`;

// The width of each step follows a cycle, so the draws show whether the sampler's own state was restored.
const SAMPLER = `import { locate, metropolis } from '${built('mcmc')}';
export default {
  kind: 'method', id: 'cycle', apiVersion: 1, package: 'mine', summary: 'Steps of cycling width',
  exactness: 'exact', likelihood: 'estimated',
  create: (target) => ({
    init: (point) => ({ ...point, turn: 0, widths: Float32Array.of(0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7) }),
    step(state, rng) {
      const position = state.position.map((x) => x + state.widths[state.turn % 7] * rng.normal());
      const point = locate(target, position);
      const { accepted, outcome } = point ? metropolis(target, state, point, rng) : { outcome: 'outside-prior' };
      return { state: { ...state, ...accepted, turn: state.turn + 1 }, info: { outcome } };
    },
  }),
};`;

test("a user's model and sampler reach the conjugate posterior, and resume from the run's copies", async () => {
  put('model.mjs', MODEL);
  put('cycle.mjs', SAMPLER);
  const fit = `fit model.mjs d.csv ${QUICK} --plugin cycle.mjs --method cycle`;
  const [{ method, parameters }, half] = await Promise.all([
    json(`${fit} --iterations 2000 --out whole`),
    motes(`${fit} --iterations 30 --out half`),
  ]);
  expect([method, half.code]).toEqual(['cycle', 3]);
  expect(Math.abs(parameters.mu.mean - (2 + 71) / (1 + 6))).toBeLessThan(4 * parameters.mu.mcse);
  expect(read('half/checkpoint.json')).toContain('"turn"');
  rmSync(at('model.mjs'));
  put('cycle.mjs', SAMPLER.replace('0.7', '7'));
  renameSync(at('half'), at('moved'));
  await json('resume moved --iterations 2000 --workers 1');
  expect(results('moved')).toEqual(results('whole'));
  rmSync(at('moved/inputs/module-2-cycle.mjs'));
  expect(await motes('resume moved')).toMatchObject({ code: 2, err: expect.stringContaining('changed-module') });
});

test('a sampler whose state is not plain data is refused', async () => {
  put('odd.mjs', SAMPLER.replace('turn: 0', 'turn: 0, next() {}'));
  const { code, err } = await motes(`fit m.motes d.csv ${QUICK} --plugin odd.mjs --method cycle`);
  expect([code, err]).toEqual([2, expect.stringContaining('plain data')]);
});
