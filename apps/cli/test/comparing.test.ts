import { expect, test } from 'vitest';
import { QUICK, rowsOf, terminal } from './support.js';

const { motes, json, put } = terminal();

test('compare sets saved runs side by side', async () => {
  const fits = await Promise.all(
    ['m', 'sde'].map((name) => json(`fit ${name}.motes d.csv --out ${name} --ess 100 ${QUICK}`)),
  );
  const [{ runs, shared, sameData }, alone, mistaken] = await Promise.all([
    json('compare m sde --draws 100'),
    motes('compare m --no-criteria --truth rate=0.2'),
    motes('compare m --truth rate'),
  ]);
  expect([shared, sameData]).toEqual([['rate'], true]);
  expect(runs.map(({ parameters }) => parameters.rate)).toEqual(fits.map(({ parameters }) => parameters.rate));
  expect(Math.min(...runs.map(({ waic }) => waic.difference.value))).toBe(0);
  expect(alone.out).toMatch(/cdf at true rate +0\.\d+[\s\S]*Geweke/);
  expect(alone.out).not.toContain('WAIC');
  expect([mistaken.code, mistaken.err]).toEqual([2, expect.stringContaining('--truth cannot be "rate"')]);
});

test('alert sorts dates and keeps series apart', async () => {
  put('w.csv', 'place,week,n\nb,2024-01-15,9\nb,2024-01-01,1\na,2024-01-01,50\nb,2024-01-08,3\n');
  const { out } = await motes('alert w.csv --value n --time week --by place --exclude-current --sds 0');
  expect(rowsOf(out).slice(-2)).toEqual([
    { place: 'b', week: '2024-01-08', n: '3', threshold: 'NA', alert: '0' },
    { place: 'b', week: '2024-01-15', n: '9', threshold: '2', alert: '1' },
  ]);
});
