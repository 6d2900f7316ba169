import type { Block, Definition, Signature } from '../wasm/block.js';
import { call, i32, literal, load, pair, type Value } from '../wasm/value.js';
import { expBounded, log1p, logPositive, TWO_TO_52_BITS } from './elementary.js';
import { Generator, uniformOf } from './generator.js';
import { At, MOST_INVERSION_STEPS } from './layout.js';
import { appendWhere } from './rejection.js';

/** Up to about this mean, inversion is the faster. Past it, rejection keeps the cost bounded. */
const LARGE_MEAN = 40;

/** Pairs searched in lock step, so that the processor has independent work while it waits on one. */
const PAIRS_IN_FLIGHT = 4;

/**
 * Inverts the cdf of any law with P(k) / P(k - 1) = scale / k - shift. `At.firstNoise` holds each
 * uniform less P(0).
 */
const invert: Definition = {
  name: 'invert',
  params: ['i32', 'i32'],
  build(body, out, bytes) {
    const places = Array.from({ length: PAIRS_IN_FLIGHT }, (_, k) => 16 * k);
    for (const place of places.slice(0, -1)) {
      for (const column of [At.firstNoise, At.zeroMass]) body.store(column + place, bytes, pair(0));
    }
    body.each(bytes, 16 * PAIRS_IN_FLIGHT, (group, offset) => {
      const searches = places.map((place) => ({
        place,
        left: group.let(load('f64x2', At.firstNoise + place, offset)),
        mass: group.let(load('f64x2', At.zeroMass + place, offset)),
        count: group.let(literal('i64x2', TWO_TO_52_BITS)),
      }));
      const step = group.let(i32(0));
      const unfinished = (): Value =>
        searches
          .map(({ left }) => left)
          .reduce((a, b) => a.atLeast(b))
          .gt(0)
          .any();
      group.repeat((block) => {
        for (const ahead of [0, 16]) {
          const reciprocal = block.let(load('f64x2', At.reciprocals + ahead, step));
          for (const { place, left, mass, count } of searches) {
            const ratio = load('f64x2', At.ratioScale + place, offset)
              .mul(reciprocal)
              .sub(load('f64x2', At.ratioShift + place, offset));
            block.set(count, count.sub(left.gt(0)));
            block.set(mass, mass.mul(ratio));
            block.set(left, left.sub(mass));
          }
        }
        block.set(step, step.add(32));
        return unfinished().and(step.lt(16 * MOST_INVERSION_STEPS));
      });
      // Rounding can leave a uniform within 1e-14 of 1 above the whole cdf. Such a lane draws 0.
      for (const { place, left, count } of searches) {
        group.store(
          out,
          offset.add(place),
          count
            .asFloats()
            .sub(2 ** 52)
            .andNot(left.gt(0)),
        );
      }
    });
  },
};

interface CountLaw {
  /** -log P(0), which is at least the mean. */
  readonly rate: Value;
  readonly scale: Value;
  readonly shift: Value;
}

/** Too rare, and too irregular, to be worth vectors: the quantiles at large means. */
export const QUANTILE_IMPORTS: readonly Signature[] = [
  { name: 'poissonQuantile', params: ['f64', 'f64'], result: 'f64' },
  { name: 'binomialQuantile', params: ['f64', 'f64', 'f64'], result: 'f64' },
];

/**
 * Inverts where the mean is small. The other lanes go to rejection, or, if the uniforms are given,
 * to the quantile function. Both are named after the law, and read the columns `args`.
 */
function drawCounts(
  body: Block,
  law: string,
  { out, bytes, uniforms }: { out: Value; bytes: Value; uniforms?: Value },
  lawAt: (block: Block, offset: Value) => CountLaw,
  args: readonly (Value | number)[],
): void {
  const anyLarge = body.let(pair(0));
  body.each(bytes, 16, (block, offset) => {
    const { rate, scale, shift } = lawAt(block, offset);
    block.store(At.secondNoise, offset, rate);
    block.store(At.ratioScale, offset, scale);
    block.store(At.ratioShift, offset, shift);
    block.set(anyLarge, anyLarge.or(rate.gt(LARGE_MEAN)));
  });
  const pending = body.let(i32(0));
  body.when(anyLarge.any(), (some) =>
    some.each(bytes, 16, (block, offset) => {
      appendWhere(block, At.pending, pending, load('f64x2', At.secondNoise, offset).gt(LARGE_MEAN), [
        offset,
        offset.add(8),
      ]);
    }),
  );
  body.when(pending.lt(bytes), (some) => {
    const generator = uniforms ? undefined : new Generator(some);
    some.each(bytes, 16, (block, offset) => {
      const rate = block.let(load('f64x2', At.secondNoise, offset));
      // A lane with no mass and nothing left stays at zero. So does one with the unchecked arguments of a
      // lost particle, since a NaN would cut short the search of its whole group.
      const small = block.let(rate.abs().le(LARGE_MEAN));
      const zeroMass = block.let(expBounded(block, rate.neg()).and(small));
      block.store(At.zeroMass, offset, zeroMass);
      const uniform = generator ? uniformOf(generator.next(block)) : load('f64x2', uniforms as Value, offset);
      block.store(At.firstNoise, offset, uniform.and(small).sub(zeroMass));
    });
    generator?.save(some);
    some.call('invert', out, bytes);
  });
  body.when(pending, (some) => {
    if (!uniforms) return some.call(`${law}Rounds`, out, pending, ...args);
    return some.each(pending, 8, (block, entry) => {
      const offset = block.let(load('i32', At.pending, entry));
      block.store(
        out,
        offset,
        call('f64', `${law}Quantile`, ...[uniforms, ...args].map((column) => load('f64', column, offset))),
      );
    });
  });
}

const poisson: Definition = {
  name: 'poisson',
  params: ['i32', 'i32', 'i32'],
  build(body, out, bytes, means, uniforms?: Value) {
    const lawAt = (block: Block, offset: Value): CountLaw => {
      const mean = block.let(load('f64x2', means, offset));
      return { rate: mean, scale: pair(0).atLeast(mean).atMost(LARGE_MEAN), shift: pair(0) };
    };
    drawCounts(body, 'poisson', { out, bytes, uniforms }, lawAt, [means]);
  },
};

/** Takes n, p / (1 - p) and -log(1 - p): the last two are often known, or the same for all particles. */
const binomial: Definition = {
  name: 'binomial',
  params: ['i32', 'i32', 'i32', 'i32', 'i32'],
  build(body, out, bytes, trials, givenOdds, givenRates, uniforms?: Value) {
    const anyFlipped = body.let(i32(0));
    const lawAt = (block: Block, offset: Value): CountLaw => {
      const n = block.let(load('f64x2', trials, offset));
      const odds = block.let(load('f64x2', givenOdds, offset));
      const rate = block.let(load('f64x2', givenRates, offset));
      // Above p = 1/2, count the failures.
      const flipped = block.let(odds.gt(1));
      block.when(flipped.any(), (some) => {
        some.set(anyFlipped, 1);
        some.set(odds, flipped.select(odds.into(1), odds));
        // Rejection needs no rate, so a lower bound on it will do where that is large.
        some.set(rate, flipped.select(odds.mul(Math.LN2), rate));
        some.when(flipped.andNot(n.mul(rate).gt(LARGE_MEAN)).any(), (small) => {
          small.set(rate, flipped.select(log1p(small, odds, logPositive), rate));
        });
      });
      return {
        // A lost particle's negative n and p must not multiply into a mean that rejection can never draw.
        rate: block.let(n.mul(pair(0).atLeast(rate))),
        scale: pair(0).atLeast(n.add(1).mul(odds)).atMost(1e3),
        shift: pair(0).atLeast(odds),
      };
    };
    drawCounts(body, 'binomial', { out, bytes, uniforms }, lawAt, [trials, At.ratioShift]);
    body.when(anyFlipped, (some) =>
      some.each(bytes, 16, (block, offset) => {
        const drawn = block.let(load('f64x2', out, offset));
        block.store(
          out,
          offset,
          load('f64x2', givenOdds, offset)
            .gt(1)
            .select(load('f64x2', trials, offset).sub(drawn), drawn),
        );
      }),
    );
  },
};

/** The same sampler with one more column: the uniforms at which to invert. */
const atUniforms = (sampler: Definition): Definition => ({
  ...sampler,
  name: `${sampler.name}At`,
  params: [...sampler.params, 'i32'],
});

export const COUNT_SAMPLERS: readonly Definition[] = [
  invert,
  poisson,
  binomial,
  atUniforms(poisson),
  atUniforms(binomial),
];
