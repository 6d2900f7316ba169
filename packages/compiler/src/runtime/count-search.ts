import type { Definition } from '../wasm/block.js';
import { i32, literal, load, pair, type Value } from '../wasm/value.js';
import { COUNT_LAWS, type CountLaw, unflipped } from './count-laws.js';
import { expBounded, TWO_TO_52_BITS } from './elementary.js';
import { Generator, uniformOf } from './generator.js';
import { At, MOST_INVERSION_STEPS } from './layout.js';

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
      // Rounding can leave a uniform within 1e-13 of 1 above the whole cdf. Such a lane draws 0.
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

/**
 * Inverts the cdf by summing it from zero, at fresh uniforms or at those in `At.firstNoise`. Returns whether any
 * mean is above `largestMean`: the draws of such lanes mean nothing.
 */
function search(law: CountLaw, fresh: boolean): Definition {
  return {
    name: `${law.name}Search${fresh ? '' : 'At'}`,
    params: ['i32', 'i32', 'f64x2', ...law.params],
    result: 'i32',
    build(body, out, bytes, largestMean, ...args) {
      const [anyLarge, anyFlipped] = [body.let(pair(0)), body.let(pair(0))];
      law.prepare?.(body, args, bytes);
      const generator = fresh ? new Generator(body) : undefined;
      body.each(bytes, 16, (block, offset) => {
        const lanes = law.lanes(block, args, offset);
        const { mean, flipped } = lanes;
        const { rate, scale, shift } = lanes.recurrence();
        const zeroMass = expBounded(block, block.let(rate.neg()));
        // A lane with no mass and nothing left stays at zero. So does one with the unchecked arguments of a
        // lost particle, since a NaN would cut short the search of its whole group.
        const large = block.let(mean.gt(largestMean));
        const searched = block.let(mean.ge(0).andNot(large));
        const uniform = generator ? uniformOf(generator.next(block)) : load('f64x2', At.firstNoise, offset);
        // Failures are drawn from the other end, so that the variate rises with a given uniform.
        const level = flipped && !fresh ? uniform.sub(flipped.and(1)).abs() : uniform;
        block.store(At.firstNoise, offset, level.sub(zeroMass).and(searched));
        block.store(At.zeroMass, offset, zeroMass.and(searched));
        block.store(At.ratioScale, offset, scale.and(searched));
        block.store(At.ratioShift, offset, shift.and(searched));
        block.set(anyLarge, anyLarge.or(large));
        if (flipped) block.set(anyFlipped, anyFlipped.or(flipped));
      });
      generator?.save(body);
      body.call('invert', out, bytes);
      body.when(anyFlipped.any(), (some) =>
        some.each(bytes, 16, (block, offset) =>
          block.store(out, offset, unflipped(law.lanes(block, args, offset), load('f64x2', out, offset))),
        ),
      );
      body.return(anyLarge.any());
    },
  };
}

export const COUNT_SEARCHES: readonly Definition[] = [
  invert,
  ...COUNT_LAWS.flatMap((law) => [search(law, true), search(law, false)]),
];
