import { existsSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { MODEL, QUICK, rowsOf, terminal } from './support.js';

const { at, put, read, motes, json } = terminal();
const number = expect.any(Number);
const AT = '--set rate=0.2,rho=0.8 --seed 1';
let fitted: Awaited<ReturnType<typeof motes>>;

beforeAll(async () => {
  fitted = await motes(`fit m.motes d.csv ${QUICK} --ess 1500 --out run --json`);
});

test('fit prints its summary, with progress apart, and writes Stan CSV', () => {
  const summary = JSON.parse(fitted.out);
  const quantity = { mean: number, sd: number, essBulk: number, essTail: number, rhat: number, mcse: number };
  expect(fitted.code).toBe(0);
  expect(summary).toMatchObject({
    method: 'pmmh',
    exactness: 'exact',
    converged: true,
    seconds: number,
    cpuSeconds: number,
    parameters: { rate: quantity, rho: quantity, life: quantity },
  });
  expect(fitted.err).toMatch(/^Sampling .* remaining$/m);
  expect(JSON.parse(read('run/summary.json')).parameters).toEqual(summary.parameters);
  expect(read('run/chain-4.csv')).toMatch(/^(# \S+ = \S+\n)+lp__,accept_stat__,log_likelihood__,rate,rho,life\n/);
  const draws = [1, 2, 3, 4].flatMap((k) => rowsOf(read(`run/chain-${k}.csv`)));
  expect(draws.reduce((sum, { rate }) => sum + rate / draws.length, 0)).toBeCloseTo(summary.parameters.rate.mean, 10);
});

test('an example is listed, copied once, and fitted; a spent budget is exit code 3', async () => {
  expect(await json('example')).toContainEqual({ id: 'boarding-school', summary: expect.any(String) });
  const { model, data } = await json('example boarding-school --copy flu');
  expect((await motes('example boarding-school --copy flu')).code).toBe(2);
  expect(
    (await json(`loglik ${model} ${data} --set beta=1.8,gamma=0.5,overdispersion=0.2`)).logLikelihood,
  ).toBeLessThan(0);
  const { code, out, err } = await motes(`example boarding-school ${QUICK} --max-seconds 0.01`);
  expect([code, out]).toEqual([3, expect.stringContaining('Not converged')]);
  expect(err).toMatch(/motes resume \S*boarding-school-1/);
});

test('list gives the registry', async () => {
  const filters = await json('list filters');
  expect(filters.every(({ kind }) => kind === 'filter')).toBe(true);
  expect(filters.find(({ id }) => id === 'bootstrap')).toMatchObject({ package: '@motes/filters', exactness: 'exact' });
});

test('loglik matches a closed form, with a constant from --set or --option', async () => {
  // With no deaths, the count is Poisson(0.8 · 10 + 0.1).
  put('one.csv', 'day,seen\n1,3\n');
  for (const flags of ['--set rate=0,rho=0.8,N=10', '--set rate=0 --set rho=0.8 --option N=10']) {
    expect(await json(`loglik m.motes one.csv ${flags}`)).toMatchObject({
      logLikelihood: expect.closeTo(3 * Math.log(8.1) - 8.1 - Math.log(6), 8),
      se: number,
      variance: number,
      millisecondsPerRun: number,
    });
  }
});

test('simulate writes paths with the right mean', async () => {
  const rows = rowsOf((await motes(`simulate m.motes ${AT} --times 0:0.3:0.1 --paths 1000`)).out);
  expect(rows[0]).toEqual({ path: '1', time: '0', X: '30', seen: expect.any(String) });
  const last = rows.filter(({ time }) => time === '0.3');
  const alive = Math.exp(-0.06);
  expect(Math.abs(last.reduce((sum, { X }) => sum + X / 1000, 0) - 30 * alive)).toBeLessThan(
    4 * Math.sqrt((30 * alive * (1 - alive)) / 1000),
  );
});

test('a calendar, the table flags and future covariates work from simulate to forecast', async () => {
  const model = MODEL.replace('day from 0', 'date from 2020-02-01').replace('rate * X', 'rate * X * heat');
  put('dated.motes', `${model}covariate heat constant\n`);
  put('clean.csv', 'date,seen,heat\n2020-02-01,,1\n2020-02-02,21,1.5\n2020-02-03,15,1\n');
  put('messy.txt', Buffer.from('Jour!Nº vus!heat\n01/02/2020!!1\n02/02/2020!21!1,500\n03/02/2020!15!1\n', 'latin1'));
  const flags = '--delimiter ! --decimal , --date-order dmy --encoding latin1 --column date=Jour';
  const [simulated] = await Promise.all([
    motes(`simulate dated.motes ${AT} --data clean.csv --times 2020-02-28:2020-03-01`),
    json(`fit dated.motes messy.txt ${QUICK} ${flags} --out dated --column`, 'seen=Nº vus'),
  ]);
  expect(
    rowsOf(simulated.out)
      .map(({ time }) => time)
      .slice(-3),
  ).toEqual(['2020-02-28', '2020-02-29', '2020-03-01']);
  expect(read('dated/inputs/data.csv')).toBe(read('clean.csv').replace(',,', ',NA,'));
  expect(rowsOf(read('dated/paths.csv'))[1].time).toBe('2020-02-02');
  put('future.csv', 'date,heat\n2020-02-04,0\n');
  const command = 'forecast dated --horizon 3 --paths 100 --workers 1 --covariates future.csv';
  const states = rowsOf((await motes(command)).out).filter(({ name }) => name === 'X');
  expect(states.map(({ time }) => time)).toEqual(['2020-02-04', '2020-02-05', '2020-02-06']);
  expect(states[2].mean).toBe(states[0].mean);
  expect((await json(command)).rows.at(-1)).toMatchObject({ time: 5, date: '2020-02-06' });
});

test('a what-if forecast changes a parameter from the last row on', async () => {
  const { rows, files } = await json('forecast run --horizon 2 --workers 1 --set rate=0.5');
  const [first, second] = rows.filter(({ name }) => name === 'X').map(({ mean }) => mean);
  const alive = Math.exp(-0.5);
  expect(Math.abs(second / first - alive)).toBeLessThan(4 * Math.sqrt((alive * (1 - alive)) / (1000 * first)));
  expect(rowsOf(read(files.paths))).toHaveLength(2000);
});

test('sensitivity leaves the posterior alone under its own prior, and follows another', async () => {
  const [{ shifts }, same, higher] = await Promise.all([
    json('sensitivity run'),
    json('sensitivity run --prior', 'rho ~ Beta(a = 8, b = 2)'),
    json('sensitivity run --prior', 'rho ~ Beta(a = 14, b = 2)'),
  ]);
  expect(Object.keys(shifts)).toEqual(['rate', 'rho', 'life']);
  expect(same.parameters.rho.shift).toBeCloseTo(0, 6);
  expect(higher.parameters.rho.shift).toBeGreaterThan(0.3);
});

test('a report is named only once it is written', async () => {
  expect((await motes('resume run --workers 1')).out).toMatch(/Converged.*Saved in run\n$/s);
  expect(existsSync(at('run/report.html'))).toBe(false);
  expect(read((await json('report run --workers 1')).report)).toContain('m.motes fitted to d.csv');
});

test('check flags a step that matters and no other, and a long first window', async () => {
  put(
    'decay.motes',
    'time day from 0\nparam k ~ Gamma(shape = 2, rate = 4)\nstate x = 100\nd x = -k * x * dt + 0.1 * dW\nobserve y ~ Normal(mean = x, sd = 2)',
  );
  put('decay.csv', 'day,y\n1,60\n2,37\n3,22\n4,14\n');
  put('counts.motes', MODEL.replace('rho * X', 'rho * count(death)'));
  put('late.csv', 'day,seen\n5,15\n6,2\n7,1\n8,1\n');
  const [coarse, fine, late] = await Promise.all([
    json('check decay.motes decay.csv --seed 1 --workers 1 --step 1'),
    json('check decay.motes decay.csv --seed 1 --workers 1 --step 0.005'),
    motes('check counts.motes late.csv --seed 1 --workers 1'),
  ]);
  expect([coarse.stepCheck.matters, fine.stepCheck.matters]).toEqual([true, false]);
  expect([String(coarse.warnings), fine.warnings]).toEqual([expect.stringContaining('--step 0.5'), []]);
  expect(late.out).toMatch(/pmmh +applies.*variance [\d.]+ with \d+ particles.*roughly/s);
  expect(late.err).toMatch(/window of 5.*add a row at day 4/);
});
