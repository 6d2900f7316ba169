import { stream } from '@motes/math';
import { expect, it } from 'vitest';
import { fractionalRank, uniformityP } from '../src/validate/calibration/uniformity.js';

function pValue(rng, truth, draw) {
  const rank = () => fractionalRank(truth(), Array.from({ length: 9 }, draw), rng);
  return uniformityP(Array.from({ length: 200 }, rank));
}

it('rejects exchangeable draws at the stated rate, ties included', () => {
  const rng = stream(1, 'null');
  const draw = () => Math.round(rng.normal());
  const trials = 1000;
  const ps = Array.from({ length: trials }, () => pValue(rng, draw, draw));
  for (const level of [0.05, 0.5]) {
    const rate = ps.filter((p) => p < level).length / trials;
    expect(Math.abs(rate - level)).toBeLessThan(4 * Math.sqrt((level * (1 - level)) / trials));
  }
});

it.each([
  ['shifted', 0.6, 1],
  ['narrow', 0, 0.5],
  ['wide', 0, 2],
])('rejects a %s posterior', (name, shift, scale) => {
  const rng = stream(1, name);
  const truth = () => rng.normal();
  expect(pValue(rng, truth, () => shift + scale * rng.normal())).toBeLessThan(0.001);
});
