import { expect, it } from 'vitest';
import { loadRuntime } from '../src/runtime/runtime.js';
import { Workspace } from '../src/runtime/workspace.js';
import { ZIGGURATS, zigguratLayers } from '../src/runtime/ziggurat.js';

const wrap = (word) => BigInt.asUintN(64, word);
const rotate = (word, bits) => wrap(word << bits) | (word >> (64n - bits));

function xoshiro(s) {
  const result = wrap(rotate(wrap(s[0] + s[3]), 23n) + s[0]);
  const shifted = wrap(s[1] << 17n);
  s[2] ^= s[0];
  s[3] ^= s[1];
  s[1] ^= s[2];
  s[0] ^= s[3];
  s[2] ^= shifted;
  s[3] = rotate(s[3], 45n);
  return result;
}

function mix(word) {
  const first = wrap((word ^ (word >> 30n)) * 0xbf58476d1ce4e5b9n);
  const second = wrap((first ^ (first >> 27n)) * 0x94d049bb133111ebn);
  return second ^ (second >> 31n);
}

it('has references that give the known first outputs of xoshiro256++ and SplitMix64', () => {
  const state = [1n, 2n, 3n, 4n];
  expect([xoshiro(state), xoshiro(state)]).toEqual([41943041n, 58720359n]);
  expect(mix(0x9e3779b97f4a7c15n)).toBe(0xe220a8397b1dcdafn);
});

it.each([[[0, 0, 0, 0]], [[1, -2, 2 ** 31 - 1, -(2 ** 31)]]])(
  'runs xoshiro256++ in each lane from key %j',
  async (key) => {
    const [a, b, c, d] = key.map((word) => BigInt(word >>> 0));
    const word = (k) => mix(mix(wrap(((a << 32n) | b) + BigInt(k + 1) * 0x9e3779b97f4a7c15n)) ^ ((c << 32n) | d));
    const lanes = [0, 1].map((lane) => [0, 2, 4, 6].map((k) => word(k + lane)));
    const { kernels, weights } = new Workspace(await loadRuntime(), 256, 0);
    kernels.seed(...key);
    for (let call = 0; call < 3; call++) {
      kernels.uniform(weights.byteOffset, weights.byteLength);
      expect(weights).toEqual(
        weights.map((_, k) => (Number(BigInt.asUintN(52, xoshiro(lanes[k % 2]))) + 0.5) / 2 ** 52),
      );
    }
  },
);

it.each(ZIGGURATS)('closes the $name ziggurat at its peak', (ziggurat) => {
  const { heights } = zigguratLayers(ziggurat);
  expect(heights.at(-1)).toBeCloseTo(1, 10);
  // Layers that overshoot the peak can come back down to it.
  expect(heights.slice(1).every((height, layer) => height > heights[layer])).toBe(true);
});
