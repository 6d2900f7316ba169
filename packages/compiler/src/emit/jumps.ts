import { type Expr, type Rewrite, rewriter, state, Uses } from '@motes/language';
import type { Jumps } from '../motion.js';
import { COLUMN, SPARE_LANE, TILE } from '../runtime/layout.js';
import type { Block } from '../wasm/block.js';
import { i32, literal, load, pair, type Value } from '../wasm/value.js';
import { countUp, emitChecks, sortChecks } from './checks.js';
import { Frame, stateColumn } from './frame.js';
import type { Tile } from './program.js';
import { Scope } from './scope.js';

/** The particles still running, packed together so that no lane idles for long. */
interface Pack {
  /** The address of each state's column. The last is the particles' clocks. */
  column(index: number): number;
  readonly clockIndex: number;
  /** Where each packed particle sits in the tile. */
  readonly origins: number;
  readonly end: Value;
}

function runningSums(block: Block, terms: readonly Value[]): Value[] {
  const sums: Value[] = [];
  for (const term of terms) sums.push(block.let(sums.length > 0 ? sums[sums.length - 1].add(term) : term));
  return sums;
}

/**
 * Gillespie's direct method: one event for a pair of particles. Hazards that depend on time are
 * thinned against their bounds. Returns the mask of lanes that are still before the end.
 */
function emitEvent(tile: Tile, jumps: Jumps, pack: Pack, block: Block, offset: Value, noise: readonly Value[]): Value {
  const { module } = tile;
  const { channels } = jumps;
  const current = new Map<number, Value>();
  const laneScope = (): Scope => {
    const known = (node: Expr): Value | undefined =>
      node.op === 'state' ? (current.get(node.index) ?? load('f64x2', pack.column(node.index), offset)) : undefined;
    return new Scope(block, { owns: Uses.state, outer: tile.common, known, lanes: true });
  };
  const ownClock = rewriter((node) => (node.op === 'time' ? state(pack.clockIndex) : undefined));
  const atEvent: Rewrite = (expr) => module.share(ownClock(expr));
  const scope = laneScope();
  const states = offset.add(pack.column(0));
  const before = block.let(load('f64x2', pack.column(pack.clockIndex), offset));
  emitChecks(module, scope, block, sortChecks(module, jumps.checks).byParticle, {
    states,
    time: before,
    counts: before.lt(pack.end),
  });

  const bounds = runningSums(
    block,
    channels.map(({ hazard, bound }) => scope.value(module.share(bound ?? hazard))),
  );
  const total = bounds[bounds.length - 1];
  // abs() keeps a total of -0 from sending the clock backwards.
  const clock = block.let(before.add(noise[0].div(total.abs())));
  const fires = block.let(clock.lt(pack.end));
  current.set(pack.clockIndex, clock);
  const thinned = channels.some(({ bound }) => bound);
  const timedChecks = jumps.atEvents.map((check) => ({
    ...check,
    holds: atEvent(check.holds),
    value: atEvent(check.value),
  }));
  emitChecks(module, scope, block, timedChecks, { states, time: clock, counts: fires });
  const sums = thinned
    ? runningSums(
        block,
        channels.map(({ hazard }) => scope.value(atEvent(hazard))),
      )
    : bounds;

  // A lane that does not fire gets a NaN, which is below no sum.
  const target = block.let(noise[1].mul(total).or(fires.not()));
  const reached = sums.map((sum) => block.let(target.lt(sum)));
  for (const index of new Set(channels.flatMap(({ change }) => [...change.keys()]))) {
    const value = block.let(load('f64x2', pack.column(index), offset));
    // Every sum from the chosen reaction on is above the target, so differences of changes add up to its change.
    for (const [k, { change }] of channels.entries()) {
      const difference = (change.get(index) ?? 0) - (channels[k + 1]?.change.get(index) ?? 0);
      if (difference !== 0)
        block.set(value, value[difference > 0 ? 'add' : 'sub'](reached[k].and(Math.abs(difference))));
    }
    current.set(index, value);
  }
  const after = laneScope();
  emitChecks(module, after, block, sortChecks(module, jumps.afterwards).byParticle, {
    states,
    time: clock,
    counts: fires,
  });
  // A clock of NaN stops a particle and marks it as outside its domain.
  if (jumps.outside) block.set(clock, clock.or(after.mask(module.share(jumps.outside)).and(fires)));
  for (const [index, value] of current) block.store(pack.column(index), offset, value);
  return fires;
}

/** Gives every packed particle one event, again and again, until a good share of them have finished. */
function emitSweeps(tile: Tile, jumps: Jumps, pack: Pack, outer: Block, running: Value, sweeps: Value): void {
  const bytes = outer.let(running.add(1).shr(1).shl(4));
  const pools = [tile.module.takeScratch(), tile.module.takeScratch()];
  // Small packs draw the noise of several sweeps at once.
  const poolBytes = outer.let(
    bytes
      .mul(4)
      .lt(TILE * 8)
      .select(
        bytes.mul(4),
        i32(TILE * 8)
          .op('div_u', bytes)
          .mul(bytes),
      ),
  );
  const used = outer.let(poolBytes);
  outer.repeat((sweep) => {
    sweep.when(used.eq(poolBytes), (refill) => {
      refill.call('exponential', pools[0], poolBytes);
      refill.call('uniform', pools[1], poolBytes);
      refill.set(used, 0);
    });
    const fired = sweep.let(literal('i64x2', 0));
    sweep.each(bytes, 16, (block, offset) => {
      const place = block.let(used.add(offset));
      const noise = pools.map((pool) => load('f64x2', pool, place));
      block.set(fired, fired.sub(emitEvent(tile, jumps, pack, block, offset, noise)));
    });
    const events = sweep.let(fired.lane(0).add(fired.lane(1)).convert('i32', 'i32.wrap_i64'));
    countUp(sweep, Frame.events, events);
    sweep.set(used, used.add(bytes));
    sweep.set(sweeps, sweeps.add(1));
    return events
      .mul(4)
      .gt(running.mul(3))
      .and(sweeps.le(load('f64', Frame.eventLimit)));
  });
}

/** Runs a jump process on the tile from its time to `end`. */
export function emitJumps(tile: Tile, jumps: Jumps, end: Value): void {
  const { module, block, bytes } = tile;
  const clockIndex = module.dimensions.columns - 1;
  const clocks = stateColumn(clockIndex);
  const bank = module.memory.take(module.dimensions.columns * COLUMN);
  module.releaseScratch();
  const pack: Pack = {
    column: (index) => bank + index * COLUMN,
    clockIndex,
    origins: module.takeScratch(),
    end: block.let(end.splat()),
  };
  emitChecks(module, tile.common, block, sortChecks(module, jumps.checks).common, {
    states: i32(Frame.states),
    time: tile.time.splat(),
  });
  block.each(bytes, 16, (body, offset) => {
    body.store(
      clocks,
      offset,
      load('f64x2', tile.logWeights, offset).gt(-Infinity).select(tile.time.splat(), pair(Infinity)),
    );
  });
  block.store(clocks, SPARE_LANE, literal('f64', Infinity));
  const running = block.let(bytes.shr(3));
  block.each(running, 1, (body, lane) => body.store(pack.origins, lane.shl(2), lane));
  const sweeps = block.let(literal('f64', 0));
  const transfer = (body: Block, name: string, to: number, from: number): void =>
    body.each(i32(module.dimensions.columns * COLUMN), COLUMN, (each, column) => {
      each.call(name, column.add(to), column.add(from), running.add(1).shr(1).shl(4), pack.origins);
    });
  block.repeat((round) => {
    const kept = round.let(i32(0));
    round.each(running, 1, (body, place) => {
      const lane = body.let(load('i32', pack.origins, place.shl(2)));
      body.store(pack.origins, kept.shl(2), lane);
      body.set(kept, kept.add(load('f64', clocks, lane.shl(3)).lt(end)));
    });
    round.set(running, sweeps.le(load('f64', Frame.eventLimit)).select(kept, 0));
    round.when(running, (some) => {
      some.store(pack.origins, running.shl(2), i32(SPARE_LANE / 8));
      transfer(some, 'gather', bank, Frame.states);
      emitSweeps(tile, jumps, pack, some, running, sweeps);
      transfer(some, 'scatter', Frame.states, bank);
    });
    return running;
  });
  block.each(bytes, 16, (body, offset) => {
    const clock = body.let(load('f64x2', clocks, offset));
    const finished = body.let(clock.ge(pack.end));
    body.when(finished.laneBits().ne(3), (rare) => {
      countUp(rare, Frame.exploded, clock.lt(pack.end).laneBits().op('popcnt'));
      countUp(rare, Frame.outside, clock.ne(clock).laneBits().op('popcnt'));
      rare.store(tile.logWeights, offset, finished.select(load('f64x2', tile.logWeights, offset), -Infinity));
    });
  });
}
