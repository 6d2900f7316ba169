import { type Cloud, MotesError, type Noise, type Series, type Tally } from '@motes/core';
import { Frame } from '../emit/frame.js';
import { modelFault } from '../model/faults.js';
import { instantiate } from '../runtime/instantiate.js';
import { Allocator, TILE } from '../runtime/layout.js';
import { loadedRuntime } from '../runtime/runtime.js';
import { type Exports, Workspace } from '../runtime/workspace.js';
import { RowAt, Slot, Status } from './layout.js';
import type { CompiledRecurrence } from './row-passes.js';
import { RowTable } from './row-table.js';

const MOST_BYTES = 1.5e9;
/** The counted work of a backward pass, in forward ones. */
const BACKWARD_WORK = 2;

/** Particles that go forwards through a recurrence, and can go back again with derivatives. */
export class TapedCloud implements Cloud {
  readonly width: number;
  readonly table: RowTable;
  readonly logWeights: Float64Array;
  /** Before a backward pass, write here the derivatives of the result in the log weights. */
  readonly weights: Float64Array;
  readonly ancestors: Int32Array;
  /** State k of a particle is at `placeOf(particle) + 2 k`, and so is the derivative of the result in it. */
  readonly states: Float64Array;
  readonly byStates: Float64Array;
  /** By step, pair of particles, purpose and lane. An odd cloud has a padding lane. The spare ones come last. */
  readonly normals: Float64Array;
  readonly byNormals: Float64Array;
  private readonly workspace: Workspace;
  private readonly kernels: Exports;
  private readonly theta: Float64Array;
  private readonly byTheta: Float64Array;
  private readonly firstRow: number;
  private readonly workUpTo: Float64Array;
  private rowsDone = 0;
  private wentBack = false;

  /** @param spareNormals how many normals the caller wants besides the particles' own */
  constructor(
    private readonly compiled: CompiledRecurrence,
    series: Series,
    readonly size: number,
    spareNormals = 0,
  ) {
    const { width, plan } = compiled.recurrence;
    const bytes = Math.ceil(size / 2) * 16;
    this.width = plan.blueprint.restarts.length;
    this.table = new RowTable(compiled, series);
    this.workUpTo = this.table.cumulativeWork(size);
    const count = (this.table.normals * bytes) / 8 + 2 * Math.ceil(spareNormals / 2);
    const memory = new Allocator(compiled.memoryEnd);
    this.firstRow = memory.take(this.table.rows.length * this.table.stride);
    const [normals, byNormals, tape] = [8 * count, 8 * count, this.table.tapeBytes(bytes)].map((each) =>
      memory.take(each),
    );
    if (memory.end > MOST_BYTES) {
      throw new MotesError(
        'limit',
        `A gradient with ${size} particles needs ${(memory.end / 1e9).toFixed(1)} GB, since every step is kept.`,
        {
          hint: `The limit is ${MOST_BYTES / 1e9} GB. Use fewer particles or a longer step.`,
        },
      );
    }
    const workspace = new Workspace(loadedRuntime(), size, width, memory.end, false);
    const { floats, integers } = workspace;
    const view = (address: number, length: number): Float64Array => floats.subarray(address / 8, address / 8 + length);
    this.workspace = workspace;
    this.kernels = instantiate(compiled.module, workspace);
    this.logWeights = workspace.logWeights;
    this.weights = workspace.weights;
    this.ancestors = workspace.ancestors;
    this.states = view(workspace.states, (width * bytes) / 8);
    this.byStates = view(workspace.spareStates, (width * bytes) / 8);
    this.normals = view(normals, count);
    this.byNormals = view(byNormals, count);
    this.theta = view(compiled.parameters, plan.blueprint.parameters);
    this.byTheta = view(compiled.gradient, plan.blueprint.parameters);
    this.table.write(floats, integers, this.firstRow, normals, bytes);
    const slots = {
      bytes,
      states: workspace.states,
      byStates: workspace.spareStates,
      logWeights: this.logWeights.byteOffset,
      weights: this.weights.byteOffset,
      toByNormals: byNormals - normals,
      tapeStart: tape,
      tapeEnd: memory.end,
    };
    for (const [name, value] of Object.entries(slots)) integers[Slot[name as keyof typeof slots] / 4] = value;
    floats[Slot.lastPair / 8 + 1] = size % 2 ? -Infinity : 0;
  }

  get rows(): number {
    return this.table.rows.length;
  }

  get tally(): Tally {
    const { floats } = this.workspace;
    const { shared, each } = this.compiled.costs.slope;
    const forward = this.workUpTo[this.rowsDone] + 6 * floats[Slot.attempts / 8] * (shared + 4 * each);
    return {
      work: Math.round(40 + forward * (this.wentBack ? 1 + BACKWARD_WORK : 1)),
      exploded: floats[Frame.exploded / 8],
      outside: floats[Frame.outside / 8],
    };
  }

  placeOf(particle: number): number {
    return (particle & ~1) * this.compiled.recurrence.width + (particle & 1);
  }

  /** A copy. */
  state(index: number, of: Float64Array = this.states): Float64Array {
    const values = new Float64Array(this.size);
    for (let particle = 0; particle < this.size; particle++) values[particle] = of[this.placeOf(particle) + 2 * index];
    return values;
  }

  weigh(): ReturnType<Cloud['weigh']> {
    return this.workspace.weigh();
  }

  /** Fills the normals. Each has a fixed place in the key's stream, whatever a run goes on to do. */
  drawNormals(noise: Noise): void {
    const { normals, workspace } = this;
    const { key, from, correlation } = 'key' in noise ? noise : { key: noise, from: undefined, correlation: 0 };
    if (from && correlation === 1) {
      normals.set(from.values);
      return;
    }
    workspace.kernels.seed(key[0], key[1], key[2], key[3]);
    for (let first = 0; first < normals.length; first += TILE)
      workspace.kernels.normal(normals.byteOffset + 8 * first, 8 * Math.min(TILE, normals.length - first));
    if (!from) return;
    const { values } = from;
    const spread = Math.sqrt(1 - correlation * correlation);
    for (let k = 0; k < normals.length; k++) normals[k] = correlation * values[k] + spread * normals[k];
  }

  /** Takes the parameters, and clears the counts and the tape. */
  begin(theta: Float64Array): void {
    const { floats } = this.workspace;
    floats[Frame.exploded / 8] = floats[Frame.outside / 8] = floats[Slot.attempts / 8] = this.rowsDone = 0;
    this.wentBack = false;
    this.forget();
    this.theta.set(theta);
    this.kernels.prepare();
  }

  /** Empties the tape, for a run that will not go back. */
  forget(): void {
    const { integers } = this.workspace;
    integers[Slot.tape / 4] = integers[Slot.tapeStart / 4];
  }

  /** Moves the particles to a row and scores it. The first row of a unit draws them anew. */
  forward(row: number): void {
    const { floats } = this.workspace;
    const at = this.firstRow + row * this.table.stride;
    this.rowsDone = row + 1;
    this.accept(this.kernels.forward(at, floats[(at + RowAt.gapStart) / 8], floats[(at + RowAt.step) / 8]));
  }

  /** Readies a backward pass, with derivatives of zero in the states. */
  turn(): void {
    this.wentBack = true;
    this.byStates.fill(0);
    this.kernels.clear();
  }

  backward(row: number): void {
    this.kernels.backward(this.firstRow + row * this.table.stride);
  }

  /** Writes the gradient in the parameters, after the backward pass. */
  finish(out: Float64Array): void {
    this.kernels.finish();
    out.set(this.byTheta);
  }

  /** A whole run without resampling, in one call of the kernels: the sum over units of the log of their mean weight. */
  sweep(theta: Float64Array, gradient?: Float64Array, rows: number = this.rows): number {
    const { firstRow, table } = this;
    this.begin(theta);
    this.rowsDone = Math.min(rows, this.rows);
    if (this.rowsDone === 0) return 0;
    if (gradient) this.turn();
    const end = firstRow + this.rowsDone * table.stride;
    if (!this.accept(this.kernels.sweep(firstRow, end, table.stride, gradient ? 1 : 0))) return -Infinity;
    if (gradient) this.finish(gradient);
    return this.workspace.floats[Slot.logTotal / 8] - (table.rows[this.rowsDone - 1].unit + 1) * Math.log(this.size);
  }

  /** Throws a fault. Only the solver can fill the tape, and then it has failed to follow the particles. */
  private accept(status: number): boolean {
    if (status === Status.fault) throw this.fault();
    if (status === Status.done) return true;
    this.workspace.floats[Frame.exploded / 8] += this.size;
    this.logWeights.fill(-Infinity);
    return false;
  }

  private fault(): MotesError {
    const { floats, integers } = this.workspace;
    const { states, parameters, schema } = this.compiled.recurrence.plan.graph;
    const first = integers[Frame.faultStates / 4] / 8;
    return modelFault(this.compiled.checks[integers[Frame.faultCheck / 4]], floats[Frame.faultValue / 8], {
      time: [schema.time, floats[Frame.faultTime / 8]],
      states: [states.map(({ name }) => name), states.map((_, k) => floats[first + 2 * k])],
      parameters: [parameters.map(({ name }) => name), this.theta],
    });
  }
}
