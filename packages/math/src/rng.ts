import type { Noise, Rng, Seed, StreamKey } from '@motes/core';
import seedrandom from 'seedrandom';
import { normalQuantile } from './normal.js';

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** xoshiro128++ (Blackman and Vigna 2021). Its whole state is a stream key. */
class Xoshiro implements Rng {
  private readonly state = new Int32Array(4);

  constructor(key: StreamKey) {
    this.state.set(key);
    // Zero is the generator's one fixed point.
    if ((key[0] | key[1] | key[2] | key[3]) === 0) this.state[0] = 1;
  }

  private word(): number {
    const { state } = this;
    const result = rotate((state[0] + state[3]) | 0, 7) + state[0];
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate(state[3], 11);
    return result | 0;
  }

  uniform(): number {
    return ((this.word() >>> 6) * 2 ** 26 + (this.word() >>> 6) + 0.5) * 2 ** -52;
  }

  normal(): number {
    return normalQuantile(this.uniform());
  }

  key(): StreamKey {
    return [scramble(this.word()), scramble(this.word()), scramble(this.word()), scramble(this.word())];
  }

  position(): StreamKey {
    const { state } = this;
    return [state[0], state[1], state[2], state[3]];
  }
}

/** MurmurHash3's finaliser, so that a child stream's state is no near-linear image of its parent's. */
function scramble(word: number): number {
  const first = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

export function createRng(key: StreamKey): Rng {
  return new Xoshiro(key);
}

/** The stream of a noise's key. */
export function rngOf(noise: Noise): Rng {
  return new Xoshiro('key' in noise ? noise.key : noise);
}

/** A seed as text, which can be saved. A generator is read once. */
export function seedText(seed: Seed): string {
  if (typeof seed !== 'function') return String(seed);
  return Array.from({ length: 4 }, () => Math.floor(seed() * 2 ** 32).toString(36)).join('-');
}

/** The stream for one purpose under a seed, such as `stream(seed, 'chain', 2)`. */
export function stream(seed: Seed, ...purpose: readonly (string | number)[]): Rng {
  // seedrandom reads only the low byte of each character.
  const escaped = (character: string): string => `\\u{${character.codePointAt(0)}}`;
  const source = seedrandom(JSON.stringify([seedText(seed), ...purpose]).replace(/\P{ASCII}/gu, escaped));
  // ARC4 folds a seed into 256 bytes, and its first outputs lean on the first of them.
  for (let skipped = 0; skipped < 192; skipped++) source.int32();
  return createRng([source.int32(), source.int32(), source.int32(), source.int32()]);
}
