import { expect, test } from 'vitest';
import { rowsOf, terminal } from './support.js';

const { motes } = terminal();
const SMOOTH = 'smooth m.motes d.csv --set rate=0.2,rho=0.8 --seed 1 --paths 40';

test('smooth prints the summary of the paths that it would show', async () => {
  const [summary, shown] = await Promise.all([motes(SMOOTH), motes(`${SMOOTH} --show-paths`)]);
  expect(summary.err).toContain('ancestral (approximate)');
  const [rows, paths] = [summary, shown].map(({ out }) => rowsOf(out));
  expect(rows.map(({ time, state }) => `${state}${time}`)).toEqual(['X1', 'X2', 'X3', 'X4', 'X5', 'X6']);
  for (const { time, mean } of rows) {
    const values = paths.filter((row) => row.time === time).map(({ X }) => Number(X));
    expect(values.reduce((a, b) => a + b) / 40).toBeCloseTo(Number(mean), 9);
  }
});

test('smooth says which smoothers would work', async () => {
  const { code, err } = await motes(`${SMOOTH} --smoother ffbsi`);
  expect(code).not.toBe(0);
  expect(err).toMatch(/jump process.*These would work: --smoother ancestral/s);
});
