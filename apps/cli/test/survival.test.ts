import { existsSync, readdirSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { QUICK, terminal } from './support.js';

const { at, results, start, motes, shell } = terminal();
const FIT = `fit m.motes d.csv ${QUICK} --ess 1500 --paths 1000 --out`;
const holds = (path, bytes = 0) => existsSync(at(path)) && statSync(at(path)).size >= bytes;

async function reach({ child, seen }, moment) {
  while (child.exitCode === null && !moment(seen)) await sleep(1);
}

async function stop(command, signal, moment) {
  const running = start(command);
  await reach(running, moment);
  running.child.kill(signal);
  return running.ended;
}

async function expectRecovery(folder) {
  const { code, err } = await motes(`resume ${folder} --workers 1`);
  expect(code, err).toBe(0);
  expect(readdirSync(at(folder)).sort()).toEqual(readdirSync(at('whole')).sort());
  expect(results(folder)).toEqual(results('whole'));
}

beforeAll(() => motes(FIT, 'whole'));

test('kills in the search, in warm-up, in sampling and in the outputs lose nothing', async () => {
  const resume = 'resume killed --workers 1';
  for (const [command, moment] of [
    [`${FIT} killed`, ({ err }) => err.includes('Finding')],
    [resume, () => holds('killed/checkpoint.json')],
    [resume, () => holds('killed/chain-1.csv', 1000)],
    [resume, () => holds('killed/paths.csv.partial')],
  ])
    expect((await stop(command, 'SIGKILL', moment)).signal).toBe('SIGKILL');
  await expectRecovery('killed');
});

test('Ctrl-C saves the run, and says how to go on', async () => {
  const { code, err } = await stop(`${FIT} stopped`, 'SIGINT', () => holds('stopped/chain-1.csv', 1000));
  expect([code, err]).toEqual([3, expect.stringContaining('motes resume stopped')]);
  await expectRecovery('stopped');
});

test('a write that fails is exit code 1, and loses nothing', async () => {
  const blocks = Math.floor((0.8 * statSync(at('whole/chain-1.csv')).size) / 1024);
  const { code, err } = await shell(`ulimit -f ${blocks}; motes ${FIT} full`);
  expect([code, err]).toEqual([1, expect.stringMatching(/Cannot write full.chain-\d\.csv/)]);
  await expectRecovery('full');
});

test('a second process cannot write to a folder that is in use', async () => {
  const first = start(FIT, 'shared');
  await reach(first, () => holds('shared/inputs'));
  first.child.kill('SIGSTOP');
  const rivals = await Promise.all([motes('resume shared'), motes(FIT, 'shared', '--overwrite')]);
  first.child.kill('SIGCONT');
  for (const { code, err } of rivals) expect([code, err]).toEqual([2, expect.stringContaining('in use by process')]);
  expect((await first.ended).code).toBe(0);
  expect(results('shared')).toEqual(results('whole'));
});
