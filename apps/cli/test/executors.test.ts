import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { QUICK, terminal } from './support.js';

const { at, put, results, motes, json, shell } = terminal();
const FIT = `fit sde.motes d.csv ${QUICK} --iterations 40 --chains 2 --paths 3`;

const BILLING = `export default {
  kind: 'executor', id: 'billing', apiVersion: 1, package: 'mine', summary: 'Bills an hour', exactness: 'exact',
  async create({ module, setup }) {
    const runTask = await (await import(module)).default(setup);
    const executor = { workers: 3, cpuSeconds: 0, close: async () => {} };
    executor.run = async (task) => ((executor.cpuSeconds = 3600), runTask(structuredClone(task)));
    return executor;
  },
};`;

test("inline, threads and a user's executor give the same draws, and CPU time spent elsewhere is counted", async () => {
  put('billing.mjs', BILLING);
  await motes(`${FIT} --out threads`);
  await motes(`${FIT} --out inline --executor inline`);
  const { out } = await motes(`${FIT} --out billing --executor billing --plugin billing.mjs --json`);
  expect(Object.keys(results('threads'))).toContain('chain-2.csv');
  expect([results('inline'), results('billing')]).toEqual([results('threads'), results('threads')]);
  expect(JSON.parse(out).cpuSeconds).toBeGreaterThan(3600);
  const listed = await json('list executors --plugin billing.mjs');
  expect(listed.map(({ id }) => id)).toEqual(['inline', 'threads', 'slurm', 'billing']);
});

test.each([
  ['--executor slurm', "Slurm's sbatch is not on the PATH"],
  ['--executor slurm --time soon', 'Option "time" of "slurm" is not valid'],
  ['--partition long', 'add --executor slurm'],
  ['--detach', 'cannot detach'],
])('without a cluster, %s is refused before anything is written', async (flags, message) => {
  const refusal = await shell(`PATH=/nowhere; motes ${FIT} --out refused ${flags}`);
  expect(refusal).toMatchObject({ code: 2, err: expect.stringContaining(message) });
  expect(existsSync(at('refused'))).toBe(false);
});
