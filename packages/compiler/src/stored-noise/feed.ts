import type { MovedNoise, NoiseStore, StoredNoise } from '@motes/core';
import { At, TILE } from '../runtime/layout.js';
import type { Workspace } from '../runtime/workspace.js';

/** Hands stored normals to kernels. A block may be of any length, so one that runs long shifts no other. */
export type NoiseFeed = Pick<NoiseStore, 'open' | 'fill'>;

/** Standard normals from a workspace's generator, one at a time. */
export class NormalPool {
  private next = TILE;

  constructor(private readonly workspace: Workspace) {}

  /** Drops what is left, after the generator has been seeded. */
  clear(): void {
    this.next = TILE;
  }

  private refill(): void {
    this.workspace.kernels.normal(At.normalPool, TILE * 8);
    this.next = 0;
  }

  draw(): number {
    if (this.next === TILE) this.refill();
    return this.workspace.floats[(At.normalPool >> 3) + this.next++];
  }

  /** How many of the `wanted` normals can be taken in a row: at least one. */
  available(wanted: number): number {
    if (this.next === TILE) this.refill();
    return Math.min(wanted, TILE - this.next);
  }

  /** Returns where in the workspace's floats they lie. */
  take(count: number): number {
    this.next += count;
    return (At.normalPool >> 3) + this.next - count;
  }

  /** Writes a Crank-Nicolson move of the entries of `from` between `start` and `end` to the same places in `out`. */
  move(from: Float64Array, out: Float64Array, start: number, end: number, correlation: number): void {
    const { floats } = this.workspace;
    const spread = Math.sqrt(1 - correlation * correlation);
    for (let k = start; k < end; ) {
      const stop = k + this.available(end - k);
      const fresh = this.take(stop - k) - k;
      for (; k < stop; k++) out[k] = correlation * from[k] + spread * floats[fresh + k];
    }
  }
}

const NOTHING: StoredNoise = { values: new Float64Array(0), ends: new Int32Array(0) };

function grown<Values extends Float64Array | Int32Array>(values: Values, needed: number): Values {
  const larger = new (values.constructor as new (length: number) => Values)(2 * needed);
  larger.set(values);
  return larger;
}

/**
 * Makes a Crank-Nicolson move of stored noise as it is read. An entry that the earlier run never
 * read had no part in its estimate, so it is a fresh normal; one that this run does not read is dropped.
 */
export class MovingFeed implements NoiseStore {
  /** How many normals have been read. */
  size = 0;
  private values: Float64Array = new Float64Array(1024);
  private ends: Int32Array = new Int32Array(64);
  private length = 0;
  private block = -1;
  private from = NOTHING;
  private correlation = 0;
  private spread = 1;
  /** The next entry of the earlier noise, and the end of its block. */
  private cursor = 0;
  private limit = 0;

  constructor(private readonly pool: NormalPool) {}

  begin({ from = NOTHING, correlation }: Omit<MovedNoise, 'key'>): void {
    this.from = from;
    this.correlation = correlation;
    this.spread = Math.sqrt(1 - correlation * correlation);
    this.length = this.size = 0;
    this.block = -1;
  }

  open(): void {
    const { ends } = this.from;
    const block = ++this.block;
    if (block === this.ends.length) this.ends = grown(this.ends, block);
    this.ends[block] = this.length;
    this.cursor = block > 0 && block < ends.length ? ends[block - 1] : 0;
    this.limit = block < ends.length ? ends[block] : 0;
  }

  private advance(count: number): void {
    if (this.length + count > this.values.length) this.values = grown(this.values, this.length + count);
    this.cursor += count;
    this.ends[this.block] = this.length += count;
  }

  /**
   * Every lane has a place for two normals, and the `count` lanes named from `origins` on read theirs into two columns.
   * The other places stay NaN, for unread. The spare lane, which pads an odd pack, gets zeros.
   */
  fillPairs(
    { floats, integers }: Workspace,
    lanes: number,
    origins: number,
    count: number,
    first: number,
    second: number,
  ): void {
    const { pool, correlation, spread, cursor, length } = this;
    this.advance(2 * lanes);
    const values = this.values.fill(Number.NaN, length, this.length);
    const earlier = this.from.values;
    const shared = this.limit - cursor;
    if (integers[origins + count - 1] >= lanes) {
      count--;
      floats[first + count] = floats[second + count] = 0;
    }
    for (let k = 0; k < 2 * count; ) {
      const stop = k + pool.available(2 * count - k);
      const fresh = pool.take(stop - k) - k;
      for (; k < stop; k++) {
        const place = 2 * integers[origins + (k >> 1)] + (k & 1);
        const old = place < shared ? earlier[cursor + place] : Number.NaN;
        const value = Number.isNaN(old) ? floats[fresh + k] : correlation * old + spread * floats[fresh + k];
        floats[(k & 1 ? second : first) + (k >> 1)] = values[length + place] = value;
      }
    }
    this.size += 2 * count;
  }

  fill(out: Float64Array, at: number, count: number): void {
    const { pool, correlation, spread, cursor, length } = this;
    this.advance(count);
    const { values } = this;
    const earlier = this.from.values;
    const shared = Math.max(0, Math.min(count, this.limit - cursor));
    for (let k = 0; k < shared; k++) {
      const old = earlier[cursor + k];
      const fresh = pool.draw();
      out[at + k] = values[length + k] = Number.isNaN(old) ? fresh : correlation * old + spread * fresh;
    }
    for (let k = shared; k < count; k++) out[at + k] = values[length + k] = pool.draw();
    this.size += count;
  }

  keep(): StoredNoise {
    return { values: this.values.slice(0, this.length), ends: this.ends.slice(0, this.block + 1) };
  }
}
