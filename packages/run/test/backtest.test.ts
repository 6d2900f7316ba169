import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { backtestToFolder, fitToFolder, forecastRunForHub } from '@motes/run';
import { expect, it } from 'vitest';
import { scratch } from './support.js';

const MODEL = `time date from 2024-01-06 in weeks
unit region
param rate ~ Gamma(shape = 3, rate = 1)
observe cases ~ Poisson(mean = rate)`;
const DAYS = ['2024-01-13', '2024-01-20', '2024-01-27'];
const DATA = ['region,date,cases', ...['<b>x', 'y'].flatMap((unit) => DAYS.map((day, k) => `${unit},${day},${k + 3}`))];
const HUB_HEADER = 'reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value';

const folder = scratch();
const at = (...names) => join(folder.root, ...names);
const linesOf = (...names) =>
  readFileSync(at(...names), 'utf8')
    .trim()
    .split('\n');

function inputs() {
  writeFileSync(at('model.motes'), MODEL);
  writeFileSync(at('data.csv'), DATA.join('\n'));
  return { model: at('model.motes'), data: at('data.csv'), workers: 1, method: 'mh', ess: 100 };
}

it('saves a backtest, carries it on with its own seed, and refuses to mix it with another', async () => {
  const request = { ...inputs(), out: at('test'), origins: [1, 2], horizons: [1, 2], paths: 200 };
  const whole = await backtestToFolder({ ...request, seed: 1 });
  const hub = linesOf('test', 'hub.csv');
  expect([hub[0], hub.length]).toEqual([HUB_HEADER, 1 + 6 * 23]);
  expect(hub[24 + 11]).toMatch(/^2024-01-13,cases,2,2024-01-27,<b>x,quantile,0.5,\d+$/);
  expect(readFileSync(whole.report, 'utf8')).toMatch(/&lt;b&gt;x/);
  expect(readFileSync(whole.report, 'utf8')).not.toMatch(/>[^<>]*<b>x|NaN/);

  rmSync(at('test', '.origin-2.json'));
  const counts = [];
  expect(await backtestToFolder({ ...request, onProgress: ({ done }) => counts.push(done) })).toEqual(whole);
  expect(counts).toEqual([3, 4]);

  await expect(backtestToFolder({ ...request, lags: { cases: 1 } })).rejects.toThrow(/other settings \(lags\)/);
  writeFileSync(request.data, DATA.with(1, '<b>x,2024-01-13,9').join('\n'));
  await expect(backtestToFolder(request)).rejects.toThrow(/other data/);
  writeFileSync(at('scores.csv'), 'mine');
  await expect(backtestToFolder({ ...request, out: at(), overwrite: true })).rejects.toThrow(/not part of a backtest/);
});

it("writes a run's forecast for a hub, and over no other file", async () => {
  const request = inputs();
  await fitToFolder({ ...request, seed: 1, out: at('run'), report: false });
  await expect(forecastRunForHub(at('run'), request.data, { horizon: 2 })).rejects.toThrow(/another file/);
  const { rows } = await forecastRunForHub(at('run'), at('hub.csv'), { horizon: 2, workers: 1, paths: 201 });
  const hub = linesOf('hub.csv');
  expect([hub[0], hub.length]).toEqual([HUB_HEADER, 1 + 4 * 23]);
  expect(hub.at(-12)).toBe(`2024-01-27,cases,2,2024-02-10,y,quantile,0.5,${rows[3].quantiles[3]}`);
});
