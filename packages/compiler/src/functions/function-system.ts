import {
  type DataSchema,
  isMotesError,
  MotesError,
  type ParticleSystem,
  type Rng,
  type Series,
  type StreamKey,
  type Tally,
} from '@motes/core';
import { createRng } from '@motes/math';
import { modelFault } from '../model/faults.js';
import type { Runtime } from '../runtime/runtime.js';
import { Workspace } from '../runtime/workspace.js';
import type { AnyDefinition, Moment } from './definition.js';

type Values = Record<string, number>;
type AnyMoment = Moment<string, string>;

/** A guess at the counted work of one particle's row, since a function's own cannot be counted. */
const WORK_PER_CALL = 300;

const byName = (names: readonly string[], valueAt: (index: number) => number): Values =>
  Object.fromEntries(names.map((name, index) => [name, valueAt(index)]));

function checkInPlace(returned: unknown, state: Values): void {
  if (typeof returned !== 'object' || returned === null || returned === state) return;
  throw new MotesError('bad-definition', 'advance() returned a new object or a promise, which would be ignored.', {
    hint: 'Change the state that it is given, as in state.x += 1, and return nothing.',
  });
}

function refuseDraw(): never {
  throw new MotesError('bad-definition', 'The model is declared deterministic, but it draws random numbers.', {
    hint: 'Remove "deterministic: true". Only observe() may draw in such a model.',
  });
}

const NO_DRAWS: Rng = { uniform: refuseDraw, normal: refuseDraw, key: refuseDraw, position: refuseDraw };

/** Runs a model's functions over a cloud, one particle at a time. */
export class FunctionSystem implements ParticleSystem {
  readonly cloud: Workspace;
  readonly rows: number;
  tally: Tally = { work: 0, exploded: 0, outside: 0 };
  private theta: Values = {};
  private rng: Rng = createRng([0, 0, 0, 0]);

  constructor(
    private readonly definition: AnyDefinition,
    private readonly schema: DataSchema,
    runtime: Runtime,
    private readonly series: Series,
    size: number,
  ) {
    this.cloud = new Workspace(runtime, size, definition.states.length);
    this.rows = series.times.length;
  }

  private moment(row: number, time: number = this.series.times[row]): AnyMoment {
    const names = this.schema.columns.map(({ name }) => name);
    const rng = this.definition.deterministic ? NO_DRAWS : this.rng;
    return { theta: this.theta, time, data: byName(names, (k) => this.series.columns[k][row]), rng };
  }

  private fault(label: string, subject: string, value: number, { time }: AnyMoment, state: Values): MotesError {
    const { states } = this.definition;
    const hint = 'Check the arguments of its draws and densities, and that it allows for blank cells, which are NaN.';
    return modelFault({ site: { label: `${label}()` }, subject, wanted: 'a number', hint }, Number(value), {
      time: [this.schema.time, time],
      states: [states, states.map((name) => Number(state[name]))],
      parameters: [Object.keys(this.theta), Object.values(this.theta)],
    });
  }

  /** Gives an exception from the user's code the place that a NaN would have. */
  private guarded<Result>(label: string, moment: AnyMoment, call: () => Result): Result {
    try {
      return call();
    } catch (error) {
      if (isMotesError(error)) throw error;
      const values = Object.entries(this.theta).map(([name, value]) => `${name} = ${value}`);
      throw new MotesError(
        'model-fault',
        `${label} threw "${(error as Error)?.message ?? error}" at time ${moment.time}, with ${values.join(', ')}.`,
        {
          hint: 'Mend the function, or rule such parameters out with the priors.',
        },
      );
    }
  }

  private write(
    label: string,
    state: Values,
    into: readonly Float64Array[],
    particle: number,
    moment: AnyMoment,
  ): void {
    for (const [k, name] of this.definition.states.entries()) {
      into[k][particle] = state[name];
      if (Number.isNaN(into[k][particle]))
        throw this.fault(label, `the new value of ${name}`, Number.NaN, moment, state);
    }
  }

  private columns(): Float64Array[] {
    return this.definition.states.map((_, k) => this.cloud.state(k));
  }

  start(theta: Float64Array, key: StreamKey): void {
    const { definition, cloud } = this;
    this.theta = Object.freeze(byName(Object.keys(definition.parameters), (k) => theta[k]));
    // The filter resamples from the key itself, so the model gets a stream of its own.
    this.rng = createRng(createRng([key[3], key[2], key[1], ~key[0]]).key());
    this.tally = { work: 0, exploded: 0, outside: 0 };
    cloud.logWeights.fill(0);
    const { start } = this.schema.time;
    const moment = this.moment(this.series.times[0] === start ? 0 : -1, start);
    const columns = this.columns();
    this.guarded('initial()', moment, () => {
      for (let particle = 0; particle < cloud.size; particle++)
        this.write('initial', definition.initial(moment), columns, particle, moment);
    });
  }

  advance(row: number, fromAncestors: boolean): void {
    const { definition, cloud, series } = this;
    const moment = { ...this.moment(row), from: series.times[row - 1] ?? this.schema.time.start };
    const observes = Object.keys(definition.observed).some((name) => !Number.isNaN(moment.data[name]));
    const before = this.columns();
    if (fromAncestors) cloud.swapStates();
    const after = this.columns();
    // Sealed, so that setting a misspelt state is an error.
    const state = Object.seal(byName(definition.states, () => 0));
    this.guarded('advance() or logDensity()', moment, () => {
      for (let particle = 0; particle < cloud.size; particle++) {
        const parent = fromAncestors ? cloud.ancestors[particle] : particle;
        for (const [k, name] of definition.states.entries()) state[name] = before[k][parent];
        if (moment.time > moment.from) checkInPlace(definition.advance(state, moment), state);
        this.write('advance', state, after, particle, moment);
        const density = observes && definition.logDensity ? definition.logDensity(state, moment) : 0;
        if (typeof density !== 'number' || !(density < Infinity))
          throw this.fault('logDensity', 'the result', density, moment, state);
        cloud.logWeights[particle] += density;
      }
    });
    this.tally.work += WORK_PER_CALL * cloud.size;
  }

  ceiling(): number {
    return Infinity;
  }

  drawObservations(row: number): Float64Array[] {
    const { definition, cloud } = this;
    if (!definition.observe) return [];
    const moment = { ...this.moment(row), rng: this.rng };
    const columns = this.columns();
    const draws = this.guarded('observe()', moment, () =>
      Array.from({ length: cloud.size }, (_, particle) =>
        definition.observe?.(
          byName(definition.states, (k) => columns[k][particle]),
          moment,
        ),
      ),
    );
    return Object.keys(definition.observed).map((name) =>
      Float64Array.from(draws, (drawn) => drawn?.[name] ?? Number.NaN),
    );
  }
}
