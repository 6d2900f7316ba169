import type { NoiseStore, ParticleSystem, Series } from '@motes/core';
import { TILE } from '../runtime/layout.js';
import { TileDriver } from './tile-driver.js';
import type { Compiled } from './variant.js';

/** Counted work that does not grow with the particles. */
const OVERHEAD = { step: 40, row: 250 };

/** Moves a cloud by the model's own kernels. A bridge overrides `advance`. */
export class CompiledSystem extends TileDriver implements ParticleSystem {
  readonly noiseStore?: NoiseStore;
  private drawn?: Float64Array[];

  constructor(compiled: Compiled, series: Series, size: number) {
    super(compiled, series, size);
    this.noiseStore = compiled.movable ? this.moving : undefined;
  }

  get rows(): number {
    return this.schedule.steps.length;
  }

  advance(row: number, fromAncestors: boolean): void {
    const { cloud, schedule } = this;
    const steps = schedule.steps[row];
    const from = cloud.states;
    if (fromAncestors) cloud.swapStates();
    schedule.writeInputs(row, this.inputs);
    const failed = this.kernels.advance(
      cloud.bytes,
      from,
      cloud.states,
      fromAncestors ? cloud.ancestors.byteOffset : 0,
      cloud.logWeights.byteOffset,
      schedule.gapStart(row),
      schedule.stepLength(row),
      steps,
      schedule.series.times[row],
      Number(schedule.observes(row)),
    );
    if (failed) throw this.fault();
    const { work } = this.compiled.kernels;
    this.work += steps * (OVERHEAD.step + cloud.size * work.step) + OVERHEAD.row + cloud.size * work.row;
  }

  score(row: number): void {
    const { cloud, schedule } = this;
    if (!schedule.observes(row)) return;
    schedule.writeInputs(row, this.inputs);
    for (let first = 0; first < cloud.size; first += TILE) {
      this.loadTile(first);
      const logWeights = cloud.logWeights.byteOffset + 8 * first;
      if (this.kernels.score(this.tileBytes(first), logWeights, schedule.series.times[row], 0, 1)) throw this.fault();
    }
    this.work += OVERHEAD.row + cloud.size * this.compiled.kernels.work.row;
  }

  ceiling(row: number): number {
    this.schedule.writeInputs(row, this.inputs);
    const bound = this.kernels.ceiling(this.schedule.series.times[row]);
    return Number.isNaN(bound) ? Infinity : bound;
  }

  drawObservations(row: number): readonly Float64Array[] {
    const { cloud, schedule } = this;
    const { observations, reads } = this.compiled.plan;
    // A collapsed cloud is asked only what it predicted for the cells that are present, which have their inputs.
    if (cloud.logWeights.some((logWeight) => logWeight > -Infinity)) {
      for (const inputs of reads.observations) schedule.require(inputs, row);
    }
    schedule.writeInputs(row, this.inputs);
    this.drawn ??= observations.map(() => new Float64Array(cloud.size));
    for (let first = 0; first < cloud.size; first += TILE) {
      this.loadTile(first);
      const logWeights = cloud.logWeights.byteOffset + 8 * first;
      if (this.kernels.observe(this.tileBytes(first), logWeights, schedule.series.times[row], 0, 1)) throw this.fault();
      const lanes = Math.min(TILE, cloud.size - first);
      for (const [k, values] of this.drawn.entries()) {
        const column = this.column(cloud.width + k);
        values.set(cloud.floats.subarray(column, column + lanes), first);
      }
    }
    return this.drawn;
  }
}
