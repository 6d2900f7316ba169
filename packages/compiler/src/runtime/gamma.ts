import type { Block, Definition } from '../wasm/block.js';
import { i32, literal, load, loadLanes, type Value } from '../wasm/value.js';
import { log1p, logPositive } from './elementary.js';
import { At, SPARE_LANE } from './layout.js';

/** One try. Both masks are clear for NaN, so that a bad shape and the spare lane end the loop. */
interface Attempt {
  readonly value: Value;
  /** Set where the squeeze does not accept. */
  readonly doubtful: Value;
  /** The full test, for doubtful lanes. */
  rejected(): Value;
}

/** Marsaglia and Tsang (2000), for a shape of at least 1. */
function attempt(block: Block, shape: Value, z: Value, u: Value): Attempt {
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
}

/** Adds to a list the entries whose lanes are set in a mask, without a branch. */
function appendWhere(block: Block, list: number, end: Value, mask: Value, entries: readonly Value[]): void {
  const bits = block.let(mask.laneBits());
  block.store(list, end, entries[0]);
  block.set(end, end.add(bits.and(1).shl(3)));
  block.store(list, end, entries[1]);
  block.set(end, end.add(bits.and(2).shl(2)));
}

/**
 * Each round squeezes the lanes listed at `At.pending`, gives the doubtful ones the full test, and
 * lists those rejected for the next round. So both lanes always do useful work.
 */
export const GAMMA_SAMPLER: Definition = {
  name: 'gamma',
  params: ['i32', 'i32', 'i32'],
  build(body, out, pending, shapes) {
    const tryAt = (block: Block, entries: Value[]): Attempt & { offsets: Value[] } => {
      const offsets = entries.map((entry) => block.let(load('i32', At.pending, entry)));
      const [z, u] = [At.firstNoise, At.secondNoise].map((column) => block.let(loadLanes(column, entries)));
      return { offsets, ...attempt(block, loadLanes(shapes, offsets), z, u) };
    };
    body.each(pending, 8, (block, offset) => block.store(At.pending, offset, offset));
    body.store(shapes, SPARE_LANE, literal('f64', Number.NaN));
    body.repeat((round) => {
      round.store(At.pending, pending, i32(SPARE_LANE));
      round.call('normal', At.firstNoise, pending);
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
