import {
  type Cloud,
  isMotesError,
  type Model,
  MotesError,
  type ParticleSystem,
  type Path,
  type Series,
  type StreamKey,
  splitUnits,
  type Tally,
} from '@motes/core';
import { addTally, blameUnit, noTally } from '@motes/core/internal';
import { createRng } from '@motes/math';

/** One run of a model: an array over the rows for each state and each observed column. NaN follows the loss of a path. */
export interface Trajectory {
  readonly states: readonly Float64Array[];
  readonly observations: readonly Float64Array[];
  /** The model's `output` quantities, which only `simulate` gives. */
  readonly outputs?: readonly Float64Array[];
}

export const observedNames = ({ schema }: Model): string[] =>
  schema.columns.filter(({ role }) => role === 'observed').map(({ name }) => name);

interface Unit {
  /** From `firstRow` on, its observed columns hold what was last simulated, so that `lag` can read it. */
  readonly series: Series;
  readonly firstRow: number;
}

/** Runs a model forward, and draws its observations. The units of a panel follow one another in each result. */
export class Simulator {
  private readonly units: readonly Unit[];
  /** One that turns to each unit, or else one for each. */
  private readonly systems: ParticleSystem[] = [];
  private readonly observedCount: number;
  /** Counts over the last run. */
  tally: Tally = noTally();

  /**
   * @param firstRow the rows before this one are history, and keep their data. It counts within each unit.
   * @param lenient whether an observation that lacks a covariate or an earlier datum is left blank, or is an error
   */
  constructor(
    private readonly model: Model,
    private readonly series: Series,
    firstRow: number | readonly number[],
    private readonly size = 1,
    private readonly lenient = false,
  ) {
    const lack = model.lacks('simulation');
    if (lack)
      throw new MotesError('unsuitable-method', `This model cannot be simulated: ${lack}.`, {
        hint: 'Give it states and dynamics.',
      });
    this.observedCount = observedNames(model).length;
    this.units = splitUnits(series).map(({ times, columns }, unit) => {
      const first = Math.min(times.length, typeof firstRow === 'number' ? firstRow : firstRow[unit]);
      const own = columns.map((cells, k) => (k < this.observedCount ? cells.slice().fill(Number.NaN, first) : cells));
      return { series: { times, columns: own }, firstRow: first };
    });
    this.eachUnit(() => undefined);
  }

  private eachUnit(visit: (system: ParticleSystem, unit: Unit, index: number) => void): void {
    const { model, systems } = this;
    for (const [index, unit] of this.units.entries()) {
      try {
        const slot = systems[0]?.bind ? 0 : index;
        systems[slot] ??= model.particleSystem(unit.series, model.readsEarlierData ? 1 : this.size);
        systems[slot].bind?.(unit.series);
        visit(systems[slot], unit, index);
      } catch (error) {
        throw blameUnit(error, model.schema, this.series, index);
      }
    }
  }

  private keysOf(key: StreamKey): StreamKey[] {
    const rng = createRng(key);
    return this.series.units ? this.units.map(() => rng.key()) : [key];
  }

  private drawAt(system: ParticleSystem, row: number): readonly Float64Array[] {
    try {
      return system.drawObservations?.(row) ?? [];
    } catch (error) {
      if (this.lenient && isMotesError(error) && ['covariate-range', 'lag-missing'].includes(error.code)) return [];
      throw error;
    }
  }

  /** Simulates the rows from `firstRow` on, from the initial law or from each unit's states at the row before. */
  run(theta: Float64Array, key: StreamKey, from?: Path): Trajectory[] {
    const { model, observedCount } = this;
    const rows = this.units.reduce((total, { series, firstRow }) => total + series.times.length - firstRow, 0);
    const blank = (): Float64Array => new Float64Array(rows).fill(Number.NaN);
    const paths = Array.from({ length: this.systems[0].cloud.size }, () => ({
      states: model.states.map(blank),
      observations: Array.from({ length: observedCount }, blank),
    }));
    const keys = this.keysOf(key);
    const tally = noTally();
    let done = 0;
    this.eachUnit((system, { series, firstRow }, unit) => {
      const { cloud } = system;
      for (const column of series.columns.slice(0, observedCount)) column.fill(Number.NaN, firstRow);
      system.start(theta, keys[unit]);
      if (from) placeAt(cloud, from[unit]);
      for (let row = firstRow; row < system.rows && cloud.logWeights.includes(0); row++) {
        system.advance(row, false);
        const drawn = this.drawAt(system, row);
        const states = model.states.map((_, k) => cloud.state(k));
        const at = done + row - firstRow;
        for (const [particle, path] of paths.entries()) {
          if (cloud.logWeights[particle] === -Infinity) continue;
          for (let k = 0; k < states.length; k++) path.states[k][at] = states[k][particle];
          for (let k = 0; k < drawn.length; k++) path.observations[k][at] = drawn[k][particle];
        }
        for (let k = 0; k < drawn.length; k++) series.columns[k][row] = drawn[k][0];
      }
      done += system.rows - firstRow;
      addTally(tally, system.tally);
    });
    this.tally = tally;
    return paths;
  }

  /** Draws new observations of a given latent path. */
  observe(theta: Float64Array, key: StreamKey, path: Path): Float64Array[] {
    const replicates = Array.from({ length: this.observedCount }, () => new Float64Array(path.length).fill(Number.NaN));
    const keys = this.keysOf(key);
    let at = 0;
    this.eachUnit((system, _, unit) => {
      system.start(theta, keys[unit]);
      for (let row = 0; row < system.rows && at < path.length; row++, at++) {
        // A method that works row by row keeps the states of its last row alone.
        if (Number.isNaN(path[at][0])) continue;
        placeAt(system.cloud, path[at]);
        for (const [k, drawn] of this.drawAt(system, row).entries()) replicates[k][at] = drawn[0];
      }
    });
    return replicates;
  }
}

function placeAt(cloud: Cloud, states: Float64Array): void {
  cloud.logWeights.fill(0);
  for (const [k, value] of states.entries()) cloud.state(k).fill(value);
}
