import type { Block, Cloud, Estimate, ParticleSystem, Path, Rng, Series, StreamKey } from '@motes/core';
import { createRng } from '@motes/math';
import { Ancestry } from '../ancestry.js';
import { ParticleFilter, type RowResult, type Sweep } from '../particle-filter.js';
import { type LookAhead, type Resampling, resamplingFor } from '../resampling.js';

type Context = Parameters<typeof resamplingFor>[1];

/** The filter of one block, which remembers enough of its run for its particles to be joined with the others'. */
export class BlockFilter {
  readonly filter: ParticleFilter;
  /** The particle, in the row that the walk back has reached, behind each joined particle. */
  private readonly picks: Int32Array;
  private readonly resampling: Resampling;
  private readonly cloud: Cloud;
  private readonly parents = new Map<number, Int32Array>();
  private readonly snapshots = new Map<number, Float64Array[]>();
  private ancestry?: Ancestry;

  constructor(
    readonly block: Block,
    series: Series,
    context: Context,
    lookAheadOf?: (system: ParticleSystem) => LookAhead,
  ) {
    const system = block.particleSystem(series, context.particles);
    this.cloud = system.cloud;
    this.resampling = resamplingFor(system, context);
    this.filter = new ParticleFilter(system, series, { ...this.resampling, lookAhead: lookAheadOf?.(system) });
    this.picks = new Int32Array(this.cloud.size);
  }

  /** @param remembered the rows whose states will be asked for afterwards */
  run(theta: Float64Array, key: StreamKey, sweep: Sweep, remembered: readonly number[], paths: boolean): Estimate {
    const { cloud, parents, snapshots } = this;
    parents.clear();
    snapshots.clear();
    this.ancestry = paths ? new Ancestry(cloud.width) : undefined;
    const watch = (result: RowResult): void => {
      const { row, resampled } = result;
      if (resampled && snapshots.size > 0) parents.set(row, cloud.ancestors.slice());
      if (remembered.includes(row))
        snapshots.set(
          row,
          this.block.states.map((_, k) => cloud.state(k).slice()),
        );
      this.ancestry?.record(cloud, resampled);
      sweep.watch?.(result);
    };
    return this.filter.run(theta, key, createRng(key), { ...sweep, watch });
  }

  /** Resamples to equal weights. Most resamplers leave their result sorted, which would tie the blocks together. */
  pick(rng: Rng): void {
    const { ancestors } = this.cloud;
    this.resampling.resample(this.cloud.weigh().total, rng);
    for (let i = ancestors.length - 1; i > 0; i--) {
      const other = Math.floor(rng.uniform() * (i + 1));
      const kept = ancestors[i];
      ancestors[i] = ancestors[other];
      ancestors[other] = kept;
    }
    this.picks.set(ancestors);
  }

  /** Writes the picked particles to their places in the joint cloud: as they were at a remembered row, or as they ended. */
  copyTo(joint: Cloud, row?: number): void {
    const { picks } = this;
    for (const [k, place] of this.block.states.entries()) {
      const from = row === undefined ? this.cloud.state(k) : (this.snapshots.get(row) as Float64Array[])[k];
      const to = joint.state(place);
      for (let i = 0; i < picks.length; i++) to[i] = from[picks[i]];
    }
  }

  /** Takes the picks from a row to the one before. */
  stepBack(row: number): void {
    const { picks } = this;
    const parents = this.parents.get(row);
    for (let i = 0; parents && i < picks.length; i++) picks[i] = parents[picks[i]];
  }

  /** Writes the path behind one joined particle into the first rows of the whole model's. */
  writePath(joined: number, whole: Path): void {
    for (const [row, values] of (this.ancestry as Ancestry).pathTo(this.cloud.ancestors[joined]).entries())
      for (const [k, place] of this.block.states.entries()) whole[row][place] = values[k];
  }
}
