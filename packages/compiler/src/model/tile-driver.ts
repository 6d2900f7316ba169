import type { Noise, Series, Tally } from '@motes/core';
import { Frame, stateColumn } from '../emit/frame.js';
import { columnsWritten } from '../emit/model-kernels.js';
import { instantiate } from '../runtime/instantiate.js';
import { At, COLUMN, TILE } from '../runtime/layout.js';
import { type Exports, Workspace } from '../runtime/workspace.js';
import { MovingFeed, type NoiseFeed, NormalPool } from '../stored-noise/feed.js';
import { modelFault } from './faults.js';
import { FlowSolver } from './flow-solver.js';
import { Schedule } from './schedule.js';
import type { Compiled } from './variant.js';

/** Counted work of moving one stored normal. */
const WORK_PER_STORED_NORMAL = 3;

/** A model's kernels bound to data and to a cloud: what any way of driving them needs. */
export class TileDriver {
  readonly cloud: Workspace;
  schedule: Schedule;
  readonly kernels: Exports;
  /** The inputs that the kernels read. */
  readonly inputs: Float64Array;
  readonly normals: NormalPool;
  readonly moving: MovingFeed;
  /** Where stored normals come from. A sampler that keeps its own puts another feed here. */
  feed: NoiseFeed;
  /** Counted work since the start, besides that of events, solvers and stored noise. */
  work = 0;
  private readonly theta: Float64Array;
  private readonly flow?: FlowSolver;

  constructor(
    readonly compiled: Compiled,
    series: Series,
    size: number,
  ) {
    const { plan, blueprint, kernels } = compiled;
    this.schedule = new Schedule(plan, series);
    this.cloud = new Workspace(compiled.runtime, size, blueprint.restarts.length, kernels.memoryEnd);
    const { memory, floats } = this.cloud;
    this.theta = new Float64Array(memory.buffer, kernels.parameters, blueprint.parameters);
    this.inputs = new Float64Array(memory.buffer, kernels.inputs, blueprint.inputs);
    this.normals = new NormalPool(this.cloud);
    this.feed = this.moving = new MovingFeed(this.normals);
    const flow = blueprint.phases.find((phase) => phase.kind === 'flow');
    const slopesAt = (time: number, step: number): number => this.kernels.slopes(16, Frame.living, time, step, 1);
    const bindings = { parameters: this.theta, inputs: this.inputs };
    this.flow = flow && new FlowSolver(flow, bindings, floats, columnsWritten(blueprint), slopesAt);
    this.kernels = instantiate(compiled.module, this.cloud, {
      solveFlow: (bytes: number, logWeights: number, time: number, step: number): number =>
        this.flow?.solve(bytes / 8, logWeights / 8, time, time + step) ?? 0,
      feedColumns: (first: number, count: number, bytes: number): void => {
        this.feed.open();
        for (let k = 0; k < count; k++) this.feed.fill(floats, this.column(first + k), bytes / 8);
      },
      feedEvents: (tileBytes: number, origins: number, packedBytes: number, waits: number, choices: number): void =>
        this.moving.fillPairs(this.cloud, tileBytes >> 3, origins >> 2, packedBytes >> 3, waits >> 3, choices >> 3),
    });
  }

  /** Where a state column of the tile begins in `cloud.floats`. */
  column(index: number): number {
    return stateColumn(index) >> 3;
  }

  get tally(): Tally {
    const { floats } = this.cloud;
    const { work } = this.compiled.kernels;
    const solving = work.slope * (this.flow?.solver.evaluations ?? 0);
    return {
      work: this.work + work.event * floats[Frame.events / 8] + solving + WORK_PER_STORED_NORMAL * this.moving.size,
      exploded: floats[Frame.exploded / 8],
      outside: floats[Frame.outside / 8],
    };
  }

  bind(series: Series): void {
    this.schedule = this.schedule.on(series);
  }

  get stream(): Int32Array {
    return this.cloud.integers.slice(At.generator / 4, At.generator / 4 + 16);
  }

  set stream(words: Int32Array) {
    this.cloud.integers.set(words, At.generator / 4);
  }

  /** Seeds the generator, takes the parameters and clears the counts. */
  begin(theta: Float64Array, noise: Noise, eventLimit = Infinity): void {
    const { cloud } = this;
    const { floats } = cloud;
    const { graph } = this.compiled.plan;
    floats[Frame.events / 8] = floats[Frame.exploded / 8] = floats[Frame.outside / 8] = this.work = 0;
    if (this.flow) this.flow.solver.evaluations = 0;
    floats[Frame.eventLimit / 8] = Math.min(eventLimit, graph.dynamics.eventLimit);
    const key = 'key' in noise ? noise.key : noise;
    cloud.kernels.seed(key[0], key[1], key[2], key[3]);
    this.normals.clear();
    this.moving.begin('key' in noise ? noise : { correlation: 0 });
    this.theta.set(theta);
    this.kernels.prepare();
  }

  start(theta: Float64Array, noise: Noise, eventLimit?: number): void {
    this.begin(theta, noise, eventLimit);
    this.drawInitial();
  }

  /** @param given whether the initial values read states that the caller has written to the cloud */
  drawInitial(given = false): void {
    const { cloud } = this;
    const { floats } = cloud;
    const { graph } = this.compiled.plan;
    this.schedule.writeInputs(0, this.inputs);
    cloud.logWeights.fill(0);
    for (let first = 0; first < cloud.size; first += TILE) {
      const bytes = this.tileBytes(first);
      // A particle that is lost at the start keeps what its lane held, which must not depend on an earlier run.
      if (given) this.loadTile(first);
      else for (let k = 0; k < cloud.width; k++) floats.fill(0, this.column(k), this.column(k) + bytes / 8);
      const failed = this.kernels.initial(
        bytes,
        cloud.logWeights.byteOffset + 8 * first,
        graph.schema.time.start,
        0,
        1,
      );
      if (failed) throw this.fault({ hasStates: false });
      this.storeTile(first);
    }
  }

  /** The size of the tile that begins at a particle. */
  tileBytes(first: number): number {
    return Math.min(TILE * 8, this.cloud.bytes - 8 * first);
  }

  /** Brings particles into the tile: from the cloud, or as ancestors from the copy before the last swap. */
  loadTile(first: number, fromAncestors = false): void {
    const { cloud } = this;
    const bytes = this.tileBytes(first);
    for (let k = 0; k < cloud.width; k++) {
      if (fromAncestors)
        cloud.kernels.gather(
          stateColumn(k),
          cloud.spareStates + k * cloud.bytes,
          bytes,
          cloud.ancestors.byteOffset + 4 * first,
        );
      else cloud.kernels.copy(stateColumn(k), cloud.states + k * cloud.bytes + 8 * first, bytes);
    }
  }

  storeTile(first: number): void {
    const { cloud } = this;
    for (let k = 0; k < cloud.width; k++)
      cloud.kernels.copy(cloud.states + k * cloud.bytes + 8 * first, stateColumn(k), this.tileBytes(first));
  }

  /** The error for the check that has just failed. `timeOf` serves kernels that do not keep the model's time. */
  fault({ hasStates = true, timeOf }: { hasStates?: boolean; timeOf?: (lane: number) => number } = {}): Error {
    const { floats, integers } = this.cloud;
    const { graph } = this.compiled.plan;
    const names = graph.states.map(({ name }) => name);
    const address = integers[Frame.faultStates / 4];
    const lane = (address - Frame.states) / 8;
    return modelFault(this.compiled.kernels.checks[integers[Frame.faultCheck / 4]], floats[Frame.faultValue / 8], {
      time: [graph.schema.time, timeOf ? timeOf(lane < TILE ? lane : 0) : floats[Frame.faultTime / 8]],
      states: hasStates ? [names, names.map((_, k) => floats[(address + k * COLUMN) / 8])] : undefined,
      parameters: [graph.parameters.map(({ name }) => name), this.theta],
    });
  }
}
