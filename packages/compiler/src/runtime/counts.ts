import type { Block, Definition, Signature } from '../wasm/block.js';
import { call, i32, load, pair, type Value } from '../wasm/value.js';
import { COUNT_LAWS, type CountLanes, type CountLaw, signed, unflipped } from './count-laws.js';
import { horner } from './elementary.js';
import { At, LARGEST_SEARCHED_MEAN } from './layout.js';

// Poisson and binomial draws by inversion, after Giles (2016), ACM TOMS 42, 7. The count at a normal z is the floor
// of a smooth function of z. A short series gives that function to within a known bound, and where the bound leaves
// the floor in doubt the cdf itself decides. So the law is exact.

/** Below about this mean, a tile is faster to search from zero. */
const LEAST_EXPANDED_MEAN = 2;

/** A tile is not searched if any of its means is above this. */
const LARGEST_STRAY_MEAN = 60;

/** Bytes between the pairs that choose a tile's route. */
const SAMPLE_STRIDE = 176;

/** Too rare, and too irregular, to be worth vectors: the quantiles at large means. */
export const QUANTILE_IMPORTS: readonly Signature[] = [
  { name: 'poissonQuantile', params: ['f64', 'f64'], result: 'f64' },
  { name: 'binomialQuantile', params: ['f64', 'f64', 'f64'], result: 'f64' },
];

/** The Cornish-Fisher series with Sheppard's corrections, to the term in 1 / variance. `sure` is clear for NaN. */
function expand(block: Block, { mean, p }: CountLanes, z: Value): { count: Value; sure: Value } {
  const q = block.let(p.from(1));
  const [pq, tilt] = [block.let(p.mul(q)), block.let(q.sub(p))];
  const variance = block.let(mean.mul(q));
  const [sd, inverse, square] = [block.let(variance.sqrt()), block.let(variance.into(1)), block.let(z.mul(z))];
  const fourth = block.let(square.mul(square));
  const skew = block.let(tilt.mul(1 / 6));
  const first = square.mul(skew).add(skew.from(0.5));
  const second = horner(pq, [-2 / 72, 14 / 72]).sub(square.mul(horner(pq, [1 / 72, 2 / 72])));
  const third = square
    .add(7 / 3)
    .mul(square)
    .sub(16 / 3)
    .mul(tilt.mul(horner(pq, [2 / 540, 1 / 540])));
  const spread = block.let(sd.mul(z));
  const level = block.let(spread.mul(second).add(third).mul(inverse).add(spread.add(first)).add(mean));
  // Found by a scan of z, the mean and p ≤ 1/2, in which the error is at most three quarters of it.
  const bound = block.let(
    horner(square, [0.008, 0.0016])
      .mul(fourth)
      .add(0.04)
      .mul(sd.mul(inverse.mul(inverse))),
  );
  const count = block.let(level.sub(bound).floor());
  return { count, sure: count.eq(level.add(bound).floor()) };
}

function uniformsFrom(body: Block, normals: Value | number, bytes: Value): void {
  body.each(bytes, 16, (block, offset) =>
    block.store(At.firstNoise, offset, call('f64x2', 'pnorm', load('f64x2', normals, offset))),
  );
}

/** Draws again, from the cdf, the pairs whose offsets are noted at `At.pending`. */
function settle(law: CountLaw): Definition {
  return {
    name: `${law.name}Settle`,
    params: ['i32', 'i32'],
    build(body, out, noted) {
      const args = law.params.map((_, k) => i32(At.notedArguments[k] ?? 0));
      uniformsFrom(body, At.notedNormals, noted);
      body.let(call('i32', `${law.name}SearchAt`, At.settled, noted, pair(LARGEST_SEARCHED_MEAN), ...args));
      body.each(noted, 16, (block, entry) => {
        const { mean, given } = law.lanes(block, args, entry);
        const drawn = block.let(load('f64x2', At.settled, entry));
        const large = block.let(mean.gt(LARGEST_SEARCHED_MEAN).and(mean.lt(Infinity)).laneBits());
        for (const lane of [0, 1]) {
          block.when(large.and(1 << lane), (rare) => {
            const uniform = call('f64x2', 'pnorm', load('f64x2', At.notedNormals, entry));
            const [size, p] = given;
            const values = [uniform, size, ...(p ? [p.div(p.from(1))] : [])].map((value) => value.lane(lane));
            rare.set(drawn, drawn.replaceLane(lane, call('f64', `${law.name}Quantile`, ...values)));
          });
        }
        block.store(out, load('i32', At.pending, entry), drawn);
      });
    },
  };
}

/** The hot loop only notes the pairs in doubt. */
function expansion(law: CountLaw): Definition {
  return {
    name: `${law.name}Expand`,
    params: ['i32', 'i32', 'i32', ...law.params],
    build(body, out, bytes, normals, ...args) {
      const noted = body.let(i32(0));
      body.each(bytes, 16, (block, offset) => {
        const lanes = law.lanes(block, args, offset);
        const z = block.let(load('f64x2', normals, offset));
        const { count, sure } = expand(block, lanes, block.let(signed(lanes, z)));
        block.store(out, offset, unflipped(lanes, count));
        block.when(sure.laneBits().ne(3), (rare) => {
          rare.store(At.pending, noted, offset);
          rare.store(At.notedNormals, noted, z);
          for (const [k, value] of lanes.given.entries()) rare.store(At.notedArguments[k], noted, value);
          rare.set(noted, noted.add(16));
        });
      });
      body.when(noted, (some) => some.call(`${law.family}Settle`, out, noted));
    },
  };
}

/**
 * Takes a column of normals at which to invert, or 0 for fresh noise, and then the law's arguments. Either route
 * serves any tile, and the choice reads the arguments alone, so it affects only the speed.
 */
function sampler(law: CountLaw): Definition {
  return {
    name: law.name,
    params: ['i32', 'i32', 'i32', ...law.params],
    build(body, out, bytes, normals, ...args) {
      const lead = body.let(pair(0));
      body.each(bytes, SAMPLE_STRIDE, (block, offset) => {
        const { mean } = law.lanes(block, args, offset);
        const capped = pair(0)
          .atLeast(mean)
          .atMost(3 * LEAST_EXPANDED_MEAN);
        block.set(lead, lead.add(capped.sub(LEAST_EXPANDED_MEAN)));
      });
      body.when(lead.lane(0).add(lead.lane(1)).lt(0), (small) => {
        const search = (block: Block, name: string): void => {
          const strays = call('i32', `${law.name}${name}`, out, bytes, pair(LARGEST_STRAY_MEAN), ...args);
          block.when(strays.not(), (done) => done.return());
        };
        small.when(
          normals,
          (given) => {
            uniformsFrom(given, normals, bytes);
            search(given, 'SearchAt');
          },
          (fresh) => search(fresh, 'Search'),
        );
      });
      body.when(normals.not(), (fresh) => {
        fresh.set(normals, At.secondNoise);
        fresh.call('normal', normals, bytes);
      });
      body.call(`${law.name}Expand`, out, bytes, normals, ...args);
    },
  };
}

export const COUNT_SAMPLERS: readonly Definition[] = [
  ...COUNT_LAWS.filter(({ name, family }) => name === family).map(settle),
  ...COUNT_LAWS.map(expansion),
  ...COUNT_LAWS.map(sampler),
];
