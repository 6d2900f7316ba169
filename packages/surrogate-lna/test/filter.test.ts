import { expect, test } from 'vitest';
import { bind, EYAM, EYAM_MODEL } from './support.js';

test('Eyam', async () => {
  const { value, guess, paths } = await bind(EYAM_MODEL, EYAM);
  expect(value([0.02, 3.2])).toBeCloseTo(-41.657505, 5);
  expect(guess([0.02, 3.2], 'full').gradient[1] * 3.2).toBeCloseTo(2.83512, 4);
  expect(guess([0.02, 3.2], 'mean-only').gradient[1] * 3.2).toBeCloseTo(1.45544, 4);
  expect(paths([0.02, 3.2], 1)[0][7][2]).toBeCloseTo(178, 6);
});
