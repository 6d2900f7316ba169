import type { ParticleSystem, Series, StreamKey, Tally } from '@motes/core';
import { Frame, stateColumn } from '../emit/frame.js';
import { columnsWritten, type Kernels } from '../emit/model-kernels.js';
import { instantiate } from '../runtime/instantiate.js';
import { COLUMN, TILE } from '../runtime/layout.js';
import type { Runtime } from '../runtime/runtime.js';
import { type Exports, Workspace } from '../runtime/workspace.js';
import type { Plan } from './blueprint.js';
import { modelFault } from './faults.js';
import { FlowSolver } from './flow-solver.js';
import { Schedule } from './schedule.js';

export interface Compiled {
  readonly plan: Plan;
  readonly kernels: Kernels;
  readonly module: WebAssembly.Module;
  readonly runtime: Runtime;
}

/** Counted work that does not grow with the particles. */
const OVERHEAD = { step: 40, row: 250 };

/** Drives a model's compiled kernels over a cloud. */
export class CompiledSystem implements ParticleSystem {
  readonly cloud: Workspace;
  readonly rows: number;
  private readonly schedule: Schedule;
  private readonly run: Exports;
  private readonly theta: Float64Array;
  private readonly inputs: Float64Array;
  private readonly flow?: FlowSolver;
  private drawn?: Float64Array[];
  private fixedWork = 0;

  constructor(
    private readonly compiled: Compiled,
    series: Series,
    size: number,
  ) {
    const { plan, kernels } = compiled;
    const { blueprint } = plan;
    this.schedule = new Schedule(plan, series);
    this.rows = series.times.length;
    this.cloud = new Workspace(compiled.runtime, size, blueprint.restarts.length, kernels.memoryEnd);
    const { memory, floats } = this.cloud;
    this.theta = new Float64Array(memory.buffer, kernels.parameters, blueprint.parameters);
    this.inputs = new Float64Array(memory.buffer, kernels.inputs, blueprint.inputs);
    const flow = blueprint.phases.find((phase) => phase.kind === 'flow');
    const slopesAt = (time: number, step: number): number => this.run.slopes(16, Frame.living, time, step, 1);
    const bindings = { parameters: this.theta, inputs: this.inputs };
    this.flow = flow && new FlowSolver(flow, bindings, floats, columnsWritten(blueprint), slopesAt);
    const solveFlow = (bytes: number, logWeights: number, time: number, step: number): number =>
      this.flow?.solve(bytes / 8, logWeights / 8, time, time + step) ?? 0;
    this.run = instantiate(compiled.module, this.cloud, { solveFlow });
  }

  get tally(): Tally {
    const { floats } = this.cloud;
    const { work } = this.compiled.kernels;
    return {
      work: this.fixedWork + work.event * floats[Frame.events / 8] + work.slope * (this.flow?.solver.evaluations ?? 0),
      exploded: floats[Frame.exploded / 8],
      outside: floats[Frame.outside / 8],
    };
  }

  start(theta: Float64Array, key: StreamKey, eventLimit = Infinity): void {
    const { cloud, run } = this;
    const { floats, kernels } = cloud;
    const { graph, blueprint } = this.compiled.plan;
    floats[Frame.events / 8] = floats[Frame.exploded / 8] = floats[Frame.outside / 8] = this.fixedWork = 0;
    if (this.flow) this.flow.solver.evaluations = 0;
    floats[Frame.eventLimit / 8] = Math.min(eventLimit, graph.dynamics.eventLimit);
    kernels.seed(key[0], key[1], key[2], key[3]);
    this.theta.set(theta);
    run.prepare();
    this.schedule.writeInputs(0, this.inputs);
    cloud.logWeights.fill(0);
    this.eachTile((first, bytes) => {
      // A particle that is lost at the start keeps what its lane held, which must not depend on an earlier run.
      for (let k = 0; k < blueprint.restarts.length; k++)
        floats.fill(0, stateColumn(k) / 8, (stateColumn(k) + bytes) / 8);
      this.checked(run.initial(bytes, cloud.logWeights.byteOffset + first, graph.schema.time.start, 0, 1), false);
      for (let k = 0; k < blueprint.restarts.length; k++)
        kernels.copy(cloud.states + k * cloud.bytes + first, stateColumn(k), bytes);
    });
  }

  advance(row: number, fromAncestors: boolean): void {
    const { cloud, schedule } = this;
    const steps = schedule.steps[row];
    const from = cloud.states;
    if (fromAncestors) cloud.swapStates();
    schedule.writeInputs(row, this.inputs);
    const failed = this.run.advance(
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
    this.checked(failed, true);
    const { work } = this.compiled.kernels;
    this.fixedWork += steps * (OVERHEAD.step + cloud.size * work.step) + OVERHEAD.row + cloud.size * work.row;
  }

  ceiling(row: number): number {
    this.schedule.writeInputs(row, this.inputs);
    const bound = this.run.ceiling(this.schedule.series.times[row]);
    return Number.isNaN(bound) ? Infinity : bound;
  }

  drawObservations(row: number): readonly Float64Array[] {
    const { cloud, schedule } = this;
    const { blueprint, observations, reads } = this.compiled.plan;
    const states = blueprint.restarts.length;
    // A collapsed cloud is asked only what it predicted for the cells that are present, which have their inputs.
    if (cloud.logWeights.some((logWeight) => logWeight > -Infinity))
      for (const inputs of reads.observations) schedule.require(inputs, row);
    schedule.writeInputs(row, this.inputs);
    this.drawn ??= observations.map(() => new Float64Array(cloud.size));
    const { drawn } = this;
    this.eachTile((first, bytes) => {
      for (let k = 0; k < states; k++)
        cloud.kernels.copy(stateColumn(k), cloud.states + k * cloud.bytes + first, bytes);
      this.checked(
        this.run.observe(bytes, cloud.logWeights.byteOffset + first, schedule.series.times[row], 0, 1),
        true,
      );
      const lanes = Math.min(bytes / 8, cloud.size - first / 8);
      for (const [k, values] of drawn.entries()) {
        values.set(cloud.floats.subarray(stateColumn(states + k) / 8, stateColumn(states + k) / 8 + lanes), first / 8);
      }
    });
    return drawn;
  }

  private eachTile(visit: (first: number, bytes: number) => void): void {
    const { bytes } = this.cloud;
    for (let first = 0; first < bytes; first += TILE * 8) visit(first, Math.min(TILE * 8, bytes - first));
  }

  private checked(failed: number, hasStates: boolean): void {
    if (!failed) return;
    const { floats, integers } = this.cloud;
    const { graph } = this.compiled.plan;
    const names = graph.states.map(({ name }) => name);
    const values = names.map((_, k) => floats[(integers[Frame.faultStates / 4] + k * COLUMN) / 8]);
    throw modelFault(this.compiled.kernels.checks[integers[Frame.faultCheck / 4]], floats[Frame.faultValue / 8], {
      time: [graph.schema.time, floats[Frame.faultTime / 8]],
      states: hasStates ? [names, values] : undefined,
      parameters: [graph.parameters.map(({ name }) => name), this.theta],
    });
  }
}
