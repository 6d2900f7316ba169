import { expect, test } from 'vitest';
import { QUICK, terminal } from './support.js';

const { json, motes } = terminal();

test('the flags of a choice ask for that choice', async () => {
  const { choice, method, filter, options, particles } = await json(`fit m.motes d.csv ${QUICK} --out chosen`);
  const again = await json(`fit m.motes d.csv ${QUICK} --out again`, ...choice.flags);
  expect(again).toMatchObject({ method, filter, particles });
  expect(again.options).toEqual(options);
  expect(again.choice).toBeUndefined();
});

test.each([
  [
    'cpmmh --filter bootstrap',
    /Choice +--method cpmmh --filter bootstrap --option correlation=0\.\d+\n/,
    /Noise +the log ratio/,
  ],
  ['acpmmh --filter bootstrap --particles 1', /Choice +--method acpmmh/, /Noise +none to tune/],
])('check words its findings for %s', async (flags, choice, noise) => {
  const { out, err, code } = await motes(`check sde.motes d.csv --seed 1 --workers 1 --method ${flags}`);
  expect(code, err).toBe(0);
  expect(out).toMatch(choice);
  expect(out).toMatch(noise);
  expect(err).not.toContain('stick');
});
