import type { Block, Definition } from '../wasm/block.js';
import { i32, load, type Value } from '../wasm/value.js';
import { At } from './layout.js';

/** Two xoshiro256++ generators (Blackman and Vigna 2021), one in each lane, held in variables. */
export class Generator {
  private readonly words: Value[];

  constructor(block: Block) {
    this.words = [0, 16, 32, 48].map((offset) => block.let(load('i64x2', At.generator + offset)));
  }

  next(block: Block): Value {
    const [a, b, c, d] = this.words;
    const rotate = (word: Value, bits: number): Value => word.shl(bits).or(word.shr(64 - bits));
    const result = block.let(rotate(block.let(a.add(d)), 23).add(a));
    const shifted = block.let(b.shl(17));
    block.set(c, c.xor(a));
    block.set(d, d.xor(b));
    block.set(b, b.xor(c));
    block.set(a, a.xor(d));
    block.set(c, c.xor(shifted));
    block.set(d, rotate(d, 45));
    return result;
  }

  save(block: Block): void {
    for (const [k, word] of this.words.entries()) block.store(At.generator, 16 * k, word);
  }
}

/** The low 52 bits, as a number in [2^power, 2^(power + 1)). */
export function mantissaOf(bits: Value, power: number): Value {
  return bits
    .and(2n ** 52n - 1n)
    .or(BigInt(1023 + power) << 52n)
    .asFloats();
}

/** A uniform strictly between 0 and 1, on a grid of 2^-52. */
export const uniformOf = (bits: Value): Value => mantissaOf(bits, 0).sub(1 - 2 ** -53);

/** Spreads a stream key over both generators with SplitMix64's finaliser. */
function seed(body: Block, ...key: Value[]): void {
  const wide = key.map((word) => word.convert('i64', 'i64.extend_i32_u'));
  const halves = [body.let(wide[0].shl(32).or(wide[1])), body.let(wide[2].shl(32).or(wide[3]))];
  body.each(i32(64), 8, (block, offset) => {
    const mix = (word: Value): Value => {
      const shiftXor = (value: Value, bits: number): Value => {
        const kept = block.let(value);
        return kept.xor(kept.shr(bits));
      };
      return shiftXor(shiftXor(shiftXor(word, 30).mul(0xbf58476d1ce4e5b9n), 27).mul(0x94d049bb133111ebn), 31);
    };
    block.set(halves[0], halves[0].add(0x9e3779b97f4a7c15n));
    block.store(At.generator, offset, mix(mix(halves[0]).xor(halves[1])));
  });
}

export const GENERATOR: readonly Definition[] = [
  { name: 'seed', params: ['i32', 'i32', 'i32', 'i32'], build: seed },
  {
    name: 'bits',
    params: [],
    result: 'i64x2',
    build(body) {
      const generator = new Generator(body);
      const bits = generator.next(body);
      generator.save(body);
      body.return(bits);
    },
  },
  {
    name: 'uniform',
    params: ['i32', 'i32'],
    build(body, out, bytes) {
      const generator = new Generator(body);
      body.each(bytes, 16, (block, offset) => block.store(out, offset, uniformOf(generator.next(block))));
      generator.save(body);
    },
  },
];
