import { appendFileSync, cpSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { fitToFolder, forecastRun, readRun, resumeRun } from '../src/index.js';
import { DATA, MODEL, scratch } from './support.js';

const { at, put, read, results } = scratch();
const fit = (out, more = {}) =>
  fitToFolder({ model: at('m.motes'), data: at('d.csv'), out: at(out), seed: 1, workers: 1, report: false, ...more });
const copy = (name) => cpSync(at('whole'), at(name), { recursive: true });
const refusal = (promise, code) => expect(promise).rejects.toMatchObject({ code });
const stages = new Set();

beforeAll(() => fit('whole', { onProgress: ({ stage }) => stages.add(stage) }));

test('progress reports every stage', () => {
  expect([...stages]).toEqual(['search', 'warmup', 'sampling']);
});

test('the draws do not depend on the workers', async () => {
  await fit('three', { workers: 3 });
  expect(Object.keys(results('whole'))).toHaveLength(14);
  expect(results('three')).toEqual(results('whole'));
});

test('an aborted run resumes after a move, with its model and data deleted', async () => {
  const files = { model: put('gone.motes', MODEL), data: put('gone.csv', DATA) };
  const controller = new AbortController();
  const onProgress = ({ stage }) => stage === 'sampling' && controller.abort();
  await expect(fit('aborted', { ...files, signal: controller.signal, onProgress })).rejects.toMatchObject({
    name: 'AbortError',
  });
  await refusal(readRun(at('aborted')), 'no-draws');
  for (const path of Object.values(files)) rmSync(path);
  renameSync(at('aborted'), at('moved'));
  await resumeRun(at('moved'), { workers: 1 });
  expect(results('moved')).toEqual(results('whole'));
});

test('a higher ESS extends the chains, and a torn last row is dropped', async () => {
  copy('longer');
  appendFileSync(at('longer/chain-2.csv'), '-16.5,0,-15');
  const { summary } = await resumeRun(at('longer'), { ess: 2500, workers: 1 });
  expect(summary.parameters.rho.essBulk).toBeGreaterThanOrEqual(2500);
  expect(read('longer/chain-2.csv').startsWith(read('whole/chain-2.csv'))).toBe(true);
  expect(summary.draws).toBeGreaterThan((await readRun(at('whole'))).summary.draws);
  expect((await readRun(at('longer'))).summary.parameters).toEqual(summary.parameters);
});

test('a run is replaced only when told to, and other files stay', async () => {
  copy('taken');
  for (const name of ['notes.txt', 'forecast-rate=0.5.csv', 'forecast-notes.csv', 'inputs/mine.txt'])
    put(`taken/${name}`, 'mine');
  await refusal(fit('taken'), 'folder-taken');
  await refusal(fit('taken', { overwrite: true }), 'folder-taken');
  rmSync(at('taken/inputs/mine.txt'));
  await refusal(fit('taken', { overwrite: true, chains: 0 }), 'bad-setting');
  expect(results('taken')).toEqual(results('whole'));
  await fit('taken', { overwrite: true, chains: 1, iterations: 10, paths: 0 });
  expect(readdirSync(at('taken')).sort().join(' ')).toBe(
    'chain-1.csv checkpoint.json forecast-notes.csv inputs latent-1.bin noise-1.bin notes.txt summary.json',
  );
});

test("overwrite spares a user's file that only has the name of a run's", async () => {
  mkdirSync(at('project'));
  await refusal(fit('project', { data: put('project/paths.csv', DATA), overwrite: true }), 'folder-taken');
  expect(readdirSync(at('project'))).toEqual(['paths.csv']);
});

test('a folder has one writer, and a claim from another machine lapses', async () => {
  copy('busy');
  const claim = put('busy/.lock@elsewhere.invalid@1@1@ab', '');
  await refusal(resumeRun(at('busy')), 'folder-in-use');
  utimesSync(claim, 0, 0);
  await resumeRun(at('busy'), { workers: 1, paths: 0 });
  expect(existsSync(claim)).toBe(false);
});

test.each([
  ['chain-1.csv', (text) => text.replace(/\n-1/, '\n-2'), 'damaged-run'],
  ['chain-3.csv', (text) => text.slice(0, -10), 'damaged-run'],
  ['noise-2.bin', undefined, 'damaged-run'],
  ['checkpoint.json', (text) => text.replace('"ess": 400', '"ess": 401'), 'damaged-run'],
  ['checkpoint.json', undefined, 'damaged-run'],
  ['inputs/data.csv', (text) => text.replace('21', '22'), 'damaged-run'],
  ['inputs/model.motes', (text) => text.replace('30', '31'), 'damaged-run'],
  ['inputs/run.json', (text) => text.replace('"constants": {}', '"constants": {"N": 50}'), 'damaged-run'],
  ['inputs/run.json', () => 'null', 'damaged-run'],
  ['inputs/run.json', (text) => text.replace('"format": 1', '"format": 2'), 'newer-run'],
  ['inputs/run.json', undefined, 'no-run'],
])('damage to %s is refused, and nothing is changed (%#)', async (name, edit, code) => {
  copy('damaged');
  if (edit) put(`damaged/${name}`, edit(read('damaged', name)));
  else rmSync(at('damaged', name));
  const before = results('damaged');
  await refusal(resumeRun(at('damaged')), code);
  expect(results('damaged')).toEqual(before);
});

test('a forecast replaces an earlier forecast, and nothing else', async () => {
  copy('ahead');
  const ahead = (out, set) => forecastRun(at('ahead'), { horizon: 1, paths: 5, workers: 1, out, set });
  put('simulated-paths.csv', 'path,time,X\n');
  const others = ['ahead/chain-1.csv', 'ahead/report.html', 'ahead/inputs/new.csv', 'ahead', 'd.csv', 'simulated.csv'];
  for (const name of others) await refusal(ahead(at(name)), 'file-taken');
  const [first] = await Promise.all([ahead(at('new/f.csv')), ahead(undefined, { rate: 0.5 })]);
  expect((await ahead(at('new/f.csv'))).table).toBe(first.table);
  expect(readdirSync(at('new')).sort()).toEqual(['f-paths.csv', 'f.csv']);
  expect(existsSync(at('ahead/forecast-rate=0.5-paths.csv'))).toBe(true);
  expect(results('ahead')).toEqual(results('whole'));
});
