import { LOG_ROOT_TWO_PI } from '@motes/math';
import type { Block, Definition } from '../wasm/block.js';
import { i32, literal, load, loadLanes, type Value } from '../wasm/value.js';
import { log1p, logPositive, stirlingTail } from './elementary.js';
import { At, SPARE_LANE } from './layout.js';

/**
 * One try of a rejection sampler. Both masks must be clear for NaN, so that bad arguments and the
 * spare lane end the loop.
 */
interface Attempt {
  readonly value: Value;
  /** Set where the squeeze does not accept. */
  readonly doubtful: Value;
  /** The full test, for doubtful lanes. */
  rejected(): Value;
}

interface Sampler {
  readonly name: string;
  readonly arity: number;
  /** The law of the first noise. The second is uniform. */
  readonly noise: 'uniform' | 'normal';
  attempt(block: Block, args: readonly Value[], first: Value, second: Value): Attempt;
}

/** Adds to a list the entries whose lanes are set in a mask, without a branch. */
export function appendWhere(block: Block, list: number, end: Value, mask: Value, entries: readonly Value[]): void {
  const bits = block.let(mask.laneBits());
  block.store(list, end, entries[0]);
  block.set(end, end.add(bits.and(1).shl(3)));
  block.store(list, end, entries[1]);
  block.set(end, end.add(bits.and(2).shl(2)));
}

/**
 * Draws for the lanes listed at `At.pending`. Each round squeezes them all, gives the doubtful ones
 * the full test, and lists those rejected for the next round. So both lanes always do useful work.
 */
function inRounds({ name, arity, noise, attempt }: Sampler): Definition {
  return {
    name,
    params: ['i32', 'i32', ...Array.from({ length: arity }, () => 'i32' as const)],
    build(body, out, pending, ...columns) {
      const tryAt = (block: Block, entries: Value[]): Attempt & { offsets: Value[] } => {
        const offsets = entries.map((entry) => block.let(load('i32', At.pending, entry)));
        const args = columns.map((column) => block.let(loadLanes(column, offsets)));
        const [first, second] = [At.firstNoise, At.secondNoise].map((column) => block.let(loadLanes(column, entries)));
        return { offsets, ...attempt(block, args, first, second) };
      };
      body.store(columns[0], SPARE_LANE, literal('f64', Number.NaN));
      body.repeat((round) => {
        round.store(At.pending, pending, i32(SPARE_LANE));
        round.call(noise, At.firstNoise, pending);
        round.call('uniform', At.secondNoise, pending);
        const doubtful = round.let(i32(0));
        round.each(pending, 16, (block, entry) => {
          const entries = [entry, block.let(entry.add(8))];
          const tried = tryAt(block, entries);
          for (const lane of [0, 1]) block.store(out, tried.offsets[lane], tried.value.lane(lane));
          appendWhere(block, At.doubtful, doubtful, tried.doubtful.and(tried.value.eq(tried.value)), entries);
        });
        round.when(doubtful.not(), (done) => done.return());
        round.store(At.doubtful, doubtful, pending);
        round.set(pending, 0);
        round.each(doubtful, 16, (block, place) => {
          const tried = tryAt(
            block,
            [0, 8].map((lane) => block.let(load('i32', At.doubtful + lane, place))),
          );
          appendWhere(block, At.pending, pending, tried.rejected().and(tried.value.eq(tried.value)), tried.offsets);
        });
        return pending;
      });
    },
  };
}

/** Marsaglia and Tsang (2000), for a shape of at least 1. */
const gamma: Sampler = {
  name: 'gammaRounds',
  arity: 1,
  noise: 'normal',
  attempt(block, [shape], z, u) {
    const scale = block.let(shape.sub(1 / 3));
    const nudge = block.let(z.div(scale.sqrt().mul(3)));
    const root = block.let(nudge.add(1));
    const square = block.let(z.mul(z));
    return {
      value: block.let(root.mul(root).mul(root).mul(scale)),
      doubtful: u.ge(square.mul(square).mul(0.0331).from(1)),
      rejected() {
        const gain = log1p(block, nudge, logPositive).mul(3).sub(nudge.add(3).mul(nudge).add(3).mul(nudge));
        return root.le(0).or(logPositive(block, u).ge(square.mul(0.5).add(scale.mul(gain))));
      },
    };
  },
};

/** The transformation that Hörmann's (1993) two samplers share, and the height of its hat. */
function transform(
  block: Block,
  a: Value,
  b: Value,
  centre: Value,
  u: Value,
): { value: Value; margin: Value; slope: Value } {
  const signed = block.let(u.sub(0.5));
  const margin = block.let(signed.abs().from(0.5));
  const value = block.let(a.add(a).div(margin).add(b).mul(signed).add(centre).floor());
  return { value, margin, slope: a.div(margin.mul(margin)).add(b) };
}

// Counts below 5, where three terms fall short of full precision, are all but impossible at these means.
const factorialTail = (block: Block, countPlusOne: Value): Value => stirlingTail(block, countPlusOne, 3);

/** Hörmann's PTRS, for a mean of at least 10. */
const poisson: Sampler = {
  name: 'poissonRounds',
  arity: 1,
  noise: 'uniform',
  attempt(block, [mean], u, v) {
    const b = block.let(mean.sqrt().mul(2.53).add(0.931));
    const { value, margin, slope } = transform(block, block.let(b.mul(0.02483).sub(0.059)), b, mean.add(0.43), u);
    return {
      value,
      doubtful: margin.lt(0.07).or(v.gt(b.sub(2).into(3.6224).from(0.9277))),
      rejected() {
        const next = block.let(value.add(1));
        const gap = block.let(mean.sub(next));
        const height = v.mul(b.sub(3.4).into(1.1328).add(1.1239)).mul(next.sqrt()).div(slope);
        const logMass = value
          .mul(log1p(block, block.let(gap.div(next)), logPositive))
          .sub(gap)
          .sub(factorialTail(block, next));
        return value.lt(0).or(logPositive(block, height).gt(logMass.sub(LOG_ROOT_TWO_PI)));
      },
    };
  },
};

/** Hörmann's BTRS, for odds of at most 1 and a mean of at least 10. */
const binomial: Sampler = {
  name: 'binomialRounds',
  arity: 2,
  noise: 'uniform',
  attempt(block, [n, odds], u, v) {
    const p = block.let(odds.div(odds.add(1)));
    const mean = block.let(n.mul(p));
    const sd = block.let(mean.mul(p.from(1)).sqrt());
    const b = block.let(sd.mul(2.53).add(1.15));
    const a = block.let(b.mul(0.0248).sub(0.0873).add(p.mul(0.01)));
    const { value, margin, slope } = transform(block, a, b, mean.add(0.5), u);
    return {
      value,
      doubtful: margin.lt(0.07).or(v.sub(0.92).mul(b).gt(-4.2)),
      rejected() {
        const mode = block.let(mean.add(p).floor());
        const [modeUp, modeDown, up, down] = [mode, n.sub(mode), value, n.sub(value)].map((count) =>
          block.let(count.add(1)),
        );
        const logRatio = [
          mode.add(0.5).mul(logPositive(block, modeUp.div(odds.mul(modeDown)))),
          n.add(1).mul(log1p(block, block.let(value.sub(mode).div(down)), logPositive)),
          value.add(0.5).mul(logPositive(block, odds.mul(down).div(up))),
          factorialTail(block, modeUp).add(factorialTail(block, modeDown)),
          factorialTail(block, up).add(factorialTail(block, down)).neg(),
        ].reduce((total, term) => total.add(term));
        const height = v.mul(b.into(5.1).add(2.83)).mul(sd).div(slope);
        return value.lt(0).or(value.gt(n)).or(logPositive(block, height).gt(logRatio));
      },
    };
  },
};

export const REJECTION_SAMPLERS: readonly Definition[] = [
  ...[gamma, poisson, binomial].map(inRounds),
  {
    name: 'gamma',
    params: ['i32', 'i32', 'i32'],
    build(body, out, bytes, shape) {
      body.each(bytes, 8, (block, offset) => block.store(At.pending, offset, offset));
      body.call('gammaRounds', out, bytes, shape);
    },
  },
];
