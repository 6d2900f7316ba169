import type { Jumps } from '../motion.js';
import { COLUMN, SPARE_LANE, TILE } from '../runtime/layout.js';
import type { Block, Signature } from '../wasm/block.js';
import { i32, literal, load, pair, type Value } from '../wasm/value.js';
import { countUp, emitChecks, sortChecks } from './checks.js';
import { Frame, stateColumn } from './frame.js';
import { emitEvent, type Pack } from './jump-event.js';
import type { Tile } from './program.js';

/** What decides when to stop before every particle has reached the end. */
interface Budget {
  /** Sweeps in which a reaction fired: at least the events of the busiest particle. */
  readonly sweeps: Value;
  /** When thinning: how many more candidates may be rejected before the bounds count as too loose. */
  readonly patience?: Value;
}

/** The driver feeds stored normals: (bytes of the tile, origins, bytes of the pack, the two columns). */
export const FEED_EVENTS: Signature = { name: 'feedEvents', params: ['i32', 'i32', 'i32', 'i32', 'i32'] };

/** Each event earns this many rejected candidates. */
const REJECTIONS_PER_EVENT = 4;
/** A window is not split below this share of its step. */
const NARROWEST_WINDOW = 1e-9;

const toFloat = (count: Value): Value => count.convert('f64', 'f64.convert_i32_s');
const pairedBytes = (lanes: Value): Value => lanes.add(1).shr(1).shl(4);

function lasts({ sweeps, patience }: Budget): Value {
  const withinLimit = sweeps.le(load('f64', Frame.eventLimit));
  return patience ? withinLimit.and(patience.gt(0)) : withinLimit;
}

/** Gives every packed particle one event, again and again, until a good share of them have finished. */
function emitSweeps(tile: Tile, jumps: Jumps, pack: Pack, outer: Block, running: Value, budget: Budget): void {
  const { sweeps, patience } = budget;
  const bytes = outer.let(pairedBytes(running));
  const pools = [tile.module.takeScratch(), tile.module.takeScratch()];
  // Small packs draw the noise of several sweeps at once.
  const fitting = outer.let(i32(TILE * 8).op('div_u', bytes));
  const poolBytes = jumps.storedNoise ? bytes : outer.let(fitting.lt(4).select(fitting, 4).mul(bytes));
  const used = outer.let(poolBytes);
  outer.repeat((sweep) => {
    sweep.when(used.eq(poolBytes), (refill) => {
      if (jumps.storedNoise) {
        refill.call(FEED_EVENTS.name, tile.bytes, pack.origins, bytes, ...pools);
        refill.call('eventsFromNormals', ...pools, bytes);
      } else {
        refill.call('exponential', pools[0], poolBytes);
        refill.call('uniform', pools[1], poolBytes);
      }
      refill.set(used, 0);
    });
    const counts = [sweep.let(literal('i64x2', 0)), sweep.let(literal('i64x2', 0))];
    sweep.each(bytes, 16, (block, offset) => {
      const place = block.let(used.add(offset));
      const noise = pools.map((pool) => load('f64x2', pool, place));
      const outcome = emitEvent(tile, jumps, pack, block, offset, noise);
      block.set(counts[0], counts[0].sub(outcome.proposed));
      if (patience) block.set(counts[1], counts[1].sub(outcome.fired));
    });
    const [proposed, fired] = counts.map((count) =>
      sweep.let(count.lane(0).add(count.lane(1)).convert('i32', 'i32.wrap_i64')),
    );
    countUp(sweep, Frame.events, proposed);
    sweep.set(used, used.add(bytes));
    if (patience) sweep.set(patience, patience.add(toFloat(fired.mul(REJECTIONS_PER_EVENT + 1).sub(proposed))));
    // Where patience has no end, rejections count as events, so that the loop still has one.
    sweep.set(sweeps, sweeps.add(patience ? toFloat(fired.gt(0).or(patience.eq(Infinity))) : 1));
    return proposed.mul(4).gt(running.mul(3)).and(lasts(budget));
  });
}

/** Runs the particles whose clocks are before `end` up to it, packing them again as they finish. */
function emitWindow(tile: Tile, jumps: Jumps, end: Value, budget: Budget): void {
  const { module, block } = tile;
  const { columns } = module.dimensions;
  const clocks = stateColumn(columns - 1);
  const bank = module.memory.take(columns * COLUMN);
  module.releaseScratch();
  const pack: Pack = {
    column: (index) => bank + index * COLUMN,
    clockIndex: columns - 1,
    origins: module.takeScratch(),
    end: block.let(end.splat()),
    read: new Set(),
    written: new Set(),
  };
  emitChecks(module, tile.common, block, sortChecks(module, jumps.checks).common, {
    states: i32(Frame.states),
    time: tile.time.splat(),
  });
  block.store(clocks, SPARE_LANE, literal('f64', Infinity));
  const running = block.let(tile.bytes.shr(3));
  block.each(running, 1, (body, lane) => body.store(pack.origins, lane.shl(2), lane));
  block.repeat((round) => {
    const kept = round.let(i32(0));
    round.each(running, 1, (body, place) => {
      const lane = body.let(load('i32', pack.origins, place.shl(2)));
      body.store(pack.origins, kept.shl(2), lane);
      body.set(kept, kept.add(load('f64', clocks, lane.shl(3)).lt(end)));
    });
    round.set(running, lasts(budget).select(kept, 0));
    round.when(running, (some) => {
      some.store(pack.origins, running.shl(2), i32(SPARE_LANE / 8));
      const gathering = some.section();
      emitSweeps(tile, jumps, pack, some, running, budget);
      // Every state of the model goes into the pack, for the message if a check fails.
      for (const index of new Set([...Array(module.dimensions.states).keys(), ...pack.read, ...pack.written])) {
        gathering.call('gather', pack.column(index), stateColumn(index), pairedBytes(running), pack.origins);
      }
      for (const index of pack.written)
        some.call('scatter', stateColumn(index), pack.column(index), pairedBytes(running), pack.origins);
    });
    return running;
  });
}

/**
 * Thins in windows, each with its own bounds. One in which most candidates are rejected is halved,
 * and the particles go on from their clocks, which the process's lack of memory allows.
 */
function emitThinned(tile: Tile, jumps: Jumps, end: Value, sweeps: Value): void {
  const { module } = tile;
  const from = tile.block.let(tile.time);
  const width = tile.block.let(end.sub(from));
  const narrowest = tile.block.let(width.mul(NARROWEST_WINDOW).add(end.abs().mul(1e-15)));
  tile.block.repeat((block) => {
    const to = block.let(from.add(width).op('min', end));
    block.set(width, to.sub(from));
    const patience = block.let(width.gt(narrowest).select(toFloat(tile.bytes.add(32)), Infinity));
    const common = module.timeScope(block, module.rowScope(block, width), from);
    emitWindow({ ...tile, block, common, time: from }, jumps, to, { sweeps, patience });
    block.set(from, patience.gt(0).select(to, from));
    block.set(width, patience.gt(0).select(width.mul(2), width.mul(0.5)).op('max', narrowest.mul(0.5)));
    return from.lt(end).and(lasts({ sweeps }));
  });
}

/** Runs a jump process on the tile from its time to `end`. */
export function emitJumps(tile: Tile, jumps: Jumps, end: Value): void {
  const { module, block, bytes } = tile;
  const clocks = stateColumn(module.dimensions.columns - 1);
  block.each(bytes, 16, (body, offset) => {
    const living = load('f64x2', tile.logWeights, offset).gt(-Infinity);
    body.store(clocks, offset, living.select(tile.time.splat(), pair(Infinity)));
  });
  const sweeps = block.let(literal('f64', 0));
  if (jumps.channels.some(({ bound }) => bound)) emitThinned(tile, jumps, end, sweeps);
  else emitWindow(tile, jumps, end, { sweeps });
  block.each(bytes, 16, (body, offset) => {
    const clock = body.let(load('f64x2', clocks, offset));
    const finished = body.let(clock.ge(end.splat()));
    body.when(finished.laneBits().ne(3), (rare) => {
      countUp(rare, Frame.exploded, clock.lt(end.splat()).laneBits().op('popcnt'));
      countUp(rare, Frame.outside, clock.ne(clock).laneBits().op('popcnt'));
      rare.store(tile.logWeights, offset, finished.select(load('f64x2', tile.logWeights, offset), -Infinity));
    });
  });
}
