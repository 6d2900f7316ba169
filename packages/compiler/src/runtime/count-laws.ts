import type { Block } from '../wasm/block.js';
import { load, pair, type Type, type Value } from '../wasm/value.js';
import { log1p, logPositive } from './elementary.js';
import { At } from './layout.js';

/** The laws of two lanes. A binomial above p = 1/2 counts its failures, and a Poisson is the limit at p = 0. */
export interface CountLanes {
  readonly mean: Value;
  readonly p: Value;
  /** The mean, or n and p, as they were given. */
  readonly given: readonly Value[];
  /** Set in the lanes that count failures. */
  readonly flipped?: Value;
  /** -log P(0), and the terms of P(k) / P(k - 1) = scale / k - shift. */
  recurrence(): { readonly rate: Value; readonly scale: Value; readonly shift: Value };
}

/** One way in which a sampler takes its arguments. */
export interface CountLaw {
  readonly name: string;
  readonly family: 'poisson' | 'binomial';
  readonly params: readonly Type[];
  /** Runs over the tile before any use of `recurrence`. */
  prepare?(body: Block, args: readonly Value[], bytes: Value): void;
  lanes(block: Block, args: readonly Value[], offset: Value): CountLanes;
}

const lesser = (p: Value): Value => p.atMost(p.from(1));

function binomialLanes(block: Block, n: Value, given: Value, rate: Value): CountLanes {
  const flipped = block.let(given.gt(0.5));
  const p = block.let(lesser(given));
  return {
    mean: block.let(n.mul(p)),
    p,
    given: [n, given],
    flipped,
    recurrence() {
      const odds = block.let(p.div(p.from(1)));
      return { rate: n.mul(rate), scale: n.add(1).mul(odds), shift: odds };
    },
  };
}

/** Takes a column of means. */
const poisson: CountLaw = {
  name: 'poisson',
  family: 'poisson',
  params: ['i32'],
  lanes(block, [means], offset) {
    const mean = block.let(load('f64x2', means, offset));
    return { mean, p: pair(0), given: [mean], recurrence: () => ({ rate: mean, scale: mean, shift: pair(0) }) };
  },
};

/** Takes columns of n, p and -log(1 - p). The last may be left out, as the address 0. */
const binomial: CountLaw = {
  name: 'binomial',
  family: 'binomial',
  params: ['i32', 'i32', 'i32'],
  // In a loop of its own, since a logarithm and an exponential make too long a chain.
  prepare(body, [, chances, rates], bytes) {
    body.each(bytes, 16, (block, offset) => {
      const p = block.let(load('f64x2', chances, offset));
      block.when(
        rates.not().or(p.gt(0.5).any()),
        (unknown) => {
          const rate = log1p(unknown, unknown.let(lesser(p).neg()), logPositive).neg();
          unknown.store(At.failureRate, offset, rate);
        },
        (known) => known.store(At.failureRate, offset, load('f64x2', rates, offset)),
      );
    });
  },
  lanes(block, [trials, chances], offset) {
    const [n, given] = [trials, chances].map((column) => block.let(load('f64x2', column, offset)));
    return binomialLanes(block, n, given, load('f64x2', At.failureRate, offset));
  },
};

/** Takes a column of n, then one p for all particles, and -log(1 - min(p, 1 - p)). */
const sharedBinomial: CountLaw = {
  name: 'sharedBinomial',
  family: 'binomial',
  params: ['i32', 'f64x2', 'f64x2'],
  lanes: (block, [trials, given, rate], offset) =>
    binomialLanes(block, block.let(load('f64x2', trials, offset)), given, rate),
};

export const COUNT_LAWS: readonly CountLaw[] = [poisson, binomial, sharedBinomial];

/** Changes the sign in the lanes that count failures. */
export const signed = ({ flipped }: CountLanes, value: Value): Value => (flipped ? value.xor(flipped.and(-0)) : value);

/** The variate, from the count that the lanes drew. */
export const unflipped = (lanes: CountLanes, count: Value): Value =>
  lanes.flipped ? signed(lanes, count).add(lanes.given[0].and(lanes.flipped)) : count;
