import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DATA, MODEL, QUICK, terminal } from './support.js';

const { root, at, put, read, motes, shell } = terminal();
put('bounded.motes', MODEL.replace(/Poisson.*/, 'Binomial(n = X, p = rho)'));
put('impossible.csv', 'day,seen\n1,21\n2,45\n');
put('typo.motes', MODEL.replace('rate * X', 'rat * X'));
put('broken.mjs', 'export default {');
const FILES = readdirSync(root).sort();
const CONTROL = /[^\P{Cc}\n]/u;

test.concurrent.each([
  ['fit m.motes d.csv --\x1b[2Jess', /unknown option/],
  ['fit m.motes nothing.csv', /nothing\.csv/],
  ['fit d.csv m.motes', /d\.csv/],
  ['fit typo.motes d.csv', /line 7.*Did you mean "rate"/s],
  ['fit broken.mjs d.csv', /could not be loaded/],
  ['fit m.motes d.csv --plugin fs', /no file or installed package/],
  ['fit m.motes d.csv --ess many', /--ess cannot be "many"/],
  ['fit m.motes d.csv --workers 0', /workers cannot be 0/],
  ['fit m.motes d.csv --seed=', /--seed cannot be ""/],
  ['fit m.motes d.csv --iterations 5 --max-iterations 9', /cannot be used with/],
  ['fit m.motes d.csv --filter kalman', /would work: --filter bootstrap/],
  ['fit m.motes d.csv --option resampl=residual', /Did you mean "resampler"/],
  ['fit m.motes d.csv --out d.csv', /in the way/],
  ['fit bounded.motes impossible.csv --workers 1', /day 2: seen is 45, and the particles predicted \d+ to \d+/],
  ['loglik m.motes d.csv --set rate=0.1\t2,rho=1', /--set rate cannot be/],
  ['loglik m.motes d.csv --set rate=1,rho=1,N=9 --option N=8', /Both/],
  ['simulate m.motes --set rate=1,rho=1 --times 5:1', /from:to:step/],
  ['example --copy here', /needs the name/],
  ['resume nowhere', /no folder nowhere/],
])('%j is refused with exit code 2, and leaves nothing', async (command, message) => {
  const { code, out, err } = await motes(command);
  expect([code, out]).toEqual([2, '']);
  expect(err).toMatch(message);
  expect(err).not.toMatch(/\n\s+at /);
  expect(err).not.toMatch(CONTROL);
});

test('the mistakes left no litter', () => {
  expect(readdirSync(root).sort()).toEqual(FILES);
  expect(read('d.csv')).toBe(DATA);
});

test("users' text stays text in tables, the report and the terminal", async () => {
  const name = "=cmd|'x',<script>\x1b[2J";
  const cell = `"'${name}"`;
  put('odd.motes', MODEL.replace('observe seen', `observe "${name}"`));
  const folder = 'it\'s "a"\x9b run';
  const seed = '\n=1+1,"\x1b';
  put('odd.csv', DATA.replace('seen', `"${name}"`));
  const { out, code } = await motes('fit odd.motes odd.csv --workers 1 --out', folder, '--seed', seed);
  expect([code, CONTROL.test(out)]).toEqual([0, false]);
  const simulated = await motes('simulate odd.motes --set rate=1,rho=1 --times 1');
  for (const text of [simulated.out, read(folder, 'inputs/data.csv'), read(folder, 'predictive.csv')])
    expect(text).toContain(`,${cell}`);
  expect(read(folder, 'chain-1.csv')).toMatch(/^(# [^,"\p{Cc}]*\n)+lp__/u);
  // Inside a quoted attribute, "<" is plain text.
  expect(
    read(folder, 'report.html')
      .replace(/ aria-label="[^"]*"/g, '')
      .includes(',<script>'),
  ).toBe(false);
  expect(JSON.parse(read(folder, 'summary.json')).seed).toBe(seed);
});

test('a run reopens when a column is named like a formula', async () => {
  put('plus.motes', MODEL.replace('observe seen', 'observe "+ve"'));
  put('plus.csv', DATA.replace('seen', '+ve'));
  expect((await motes(`fit plus.motes plus.csv ${QUICK} --out plus`)).code).toBe(0);
  const resumed = await motes('resume plus --ess 1000 --workers 1 --no-report');
  expect(resumed.code, resumed.err).toBe(0);
  const { code, err } = await motes('forecast plus --horizon 1 --workers 1');
  expect(code, err).toBe(0);
  expect(read('plus', 'forecast.csv')).toContain(",'+ve,observation,");
});

test('a closed pipe ends a simulation quietly, and does not cut a fit short', async () => {
  const { out, err } = await shell(
    'motes simulate m.motes --set rate=1,rho=1 --times 1 --paths 1e9 --seed 1 | head -1',
  );
  expect([out, err]).toEqual(['path,time,X,seen\n', '']);
  await shell(`motes fit m.motes d.csv ${QUICK} --out piped 2>&1 | true`);
  expect(
    readdirSync(at('piped'))
      .filter((name) => /^\.|^p/.test(name))
      .sort(),
  ).toEqual(['paths.csv', 'predictive.csv']);
});
