import { CompiledSystem, TILE } from '@motes/compiler/internal';
import type { Series } from '@motes/core';
import type { BridgeOptions, Tape } from '../bridge.js';
import { refuseDataOnClamps } from '../known-states.js';
import { Crossing } from './crossing.js';
import type { Design } from './design.js';

/** A particle system that proposes from a bridge. */
export class GuidedSystem extends CompiledSystem {
  private crossing: Crossing;
  /** A crossing holds the times and data of one series. */
  private readonly crossings = new WeakMap<Series, Crossing>();
  private readonly restarts: readonly boolean[];
  /** Whether one guide serves the whole cloud. */
  private readonly shared: boolean;
  private readonly probing: boolean;
  private readonly centre: Float64Array;
  /** Each particle's distance from the centre at the start of the gap: `[state][lane]`. */
  private readonly distances: Float64Array;
  private lanes = 0;

  constructor(
    private readonly design: Design,
    series: Series,
    size: number,
    { guide }: BridgeOptions,
  ) {
    super(design.compiled, series, size);
    this.crossing = new Crossing(this, design);
    this.restarts = design.compiled.blueprint.restarts;
    this.shared = guide !== 'particle';
    this.probing = this.shared && design.bridge.guide?.deviations !== undefined;
    this.centre = new Float64Array(this.cloud.width);
    this.distances = new Float64Array(Math.max(2, this.cloud.width) * TILE);
  }

  override bind(series: Series): void {
    super.bind(series);
    const known = this.crossings.get(series);
    if (!known && this.design.bridge.hitsExactAims) refuseDataOnClamps(this.compiled.plan, series);
    this.crossing = known ?? new Crossing(this, this.design);
    this.crossings.set(series, this.crossing);
  }

  /** A guide may depend on the whole cloud's past, since each weight is still the model's density over the proposal's. */
  private solveFromCentre(steps: number, fromAncestors: boolean): Tape | undefined {
    const { cloud, centre } = this;
    const { floats, ancestors, logWeights, size, width } = cloud;
    const lanes = this.probing ? width + 1 : 1;
    for (let k = 0; k < width; k++) {
      const values = ((fromAncestors ? cloud.spareStates : cloud.states) + k * cloud.bytes) >> 3;
      let sum = 0;
      let living = 0;
      for (let i = 0; i < size; i++) {
        if (logWeights[i] === -Infinity) continue;
        sum += floats[values + (fromAncestors ? ancestors[i] : i)];
        living++;
      }
      centre[k] = this.restarts[k] ? 0 : sum / living;
      for (let lane = 0; lane < lanes; lane++) floats[this.column(k) + lane] = centre[k];
    }
    return this.crossing.solveGuide(lanes, steps, this.probing);
  }

  private loadParticles(first: number, fromAncestors: boolean): void {
    const { floats, width } = this.cloud;
    this.loadTile(first, fromAncestors);
    for (let k = 0; k < width; k++) {
      const column = this.column(k);
      if (this.restarts[k]) floats.fill(0, column, column + this.lanes + 1);
      for (let lane = 0; this.probing && lane < this.lanes; lane++)
        this.distances[k * TILE + lane] = floats[column + lane] - this.centre[k];
    }
  }

  private readonly writeGuide = (column: number, values: Float64Array, at: number): void => {
    const { lanes, distances } = this;
    const { floats, width } = this.cloud;
    if (!this.probing) {
      const stride = Number(!this.shared);
      for (let lane = 0; lane < lanes; lane++) floats[column + lane] = values[at + stride * lane];
      return;
    }
    // The first two states go in with the constant, which saves two passes over the lanes.
    const base = values[at];
    const first = values[at + 1] - base;
    const second = width > 1 ? values[at + 2] - base : 0;
    for (let lane = 0; lane < lanes; lane++)
      floats[column + lane] = base + first * distances[lane] + second * distances[TILE + lane];
    for (let k = 2; k < width; k++) {
      const slope = values[at + k + 1] - base;
      for (let lane = 0; lane < lanes; lane++) floats[column + lane] += slope * distances[k * TILE + lane];
    }
  };

  override advance(row: number, fromAncestors: boolean): void {
    const { cloud, crossing } = this;
    const steps = crossing.stepsAt(row);
    const guided = steps > 0 && this.design.bridge.guide !== undefined;
    if (fromAncestors) cloud.swapStates();
    crossing.setRow(row);
    let tape = guided && this.shared ? this.solveFromCentre(steps, fromAncestors) : undefined;
    for (let first = 0; first < cloud.size; first += TILE) {
      this.lanes = Math.min(TILE, cloud.size - first);
      this.loadParticles(first, fromAncestors);
      if (guided && !this.shared) {
        tape = crossing.solveGuide(this.lanes, steps);
        this.loadParticles(first, fromAncestors);
      }
      crossing.cross(this.lanes, steps, (cloud.logWeights.byteOffset >> 3) + first, tape, this.writeGuide);
      this.storeTile(first);
    }
    this.work += 250 + cloud.size * (3 + cloud.width);
  }

  /** A bridge's weights have no bound. */
  override ceiling(): number {
    return Infinity;
  }
}
