import {
  isMotesError,
  type Model,
  MotesError,
  type ParticleSystem,
  type Path,
  type Series,
  type StreamKey,
  type Tally,
} from '@motes/core';

/** One run of a model: an array over the rows for each state and each observed column. NaN follows the loss of a path. */
export interface Trajectory {
  readonly states: readonly Float64Array[];
  readonly observations: readonly Float64Array[];
  /** The model's `output` quantities, which only `simulate` gives. */
  readonly outputs?: readonly Float64Array[];
}

export const observedNames = ({ schema }: Model): string[] =>
  schema.columns.filter(({ role }) => role === 'observed').map(({ name }) => name);

/** Runs a model forward, and draws its observations. */
export class Simulator {
  private readonly system: ParticleSystem;
  /** The observed columns. From `firstRow` on they hold what was last simulated, so that `lag` can read it. */
  private readonly observed: Float64Array[];

  /**
   * @param firstRow the rows before this one are history, and keep their data
   * @param lenient whether an observation that lacks a covariate or an earlier datum is left blank, or is an error
   */
  constructor(
    private readonly model: Model,
    series: Series,
    private readonly firstRow: number,
    size = 1,
    private readonly lenient = false,
  ) {
    const lack = model.lacks('simulation');
    if (lack)
      throw new MotesError('unsuitable-method', `This model cannot be simulated: ${lack}.`, {
        hint: 'Give it states and dynamics.',
      });
    this.observed = observedNames(model).map((_, k) => series.columns[k].slice().fill(Number.NaN, firstRow));
    const columns = [...this.observed, ...series.columns.slice(this.observed.length)];
    this.system = model.particleSystem({ times: series.times, columns }, model.readsEarlierData ? 1 : size);
  }

  get tally(): Tally {
    return this.system.tally;
  }

  private drawAt(row: number): readonly Float64Array[] {
    try {
      return this.system.drawObservations?.(row) ?? [];
    } catch (error) {
      if (this.lenient && isMotesError(error) && ['covariate-range', 'lag-missing'].includes(error.code)) return [];
      throw error;
    }
  }

  private placeAt(states: Float64Array): void {
    const { cloud } = this.system;
    cloud.logWeights.fill(0);
    for (const [k, value] of states.entries()) cloud.state(k).fill(value);
  }

  /** Simulates the rows from `firstRow` on, from the initial law or from the states at the row before. */
  run(theta: Float64Array, key: StreamKey, from?: Float64Array): Trajectory[] {
    const { system, firstRow, observed } = this;
    const { cloud } = system;
    const blank = (): Float64Array => new Float64Array(system.rows - firstRow).fill(Number.NaN);
    const paths = Array.from({ length: cloud.size }, () => ({
      states: this.model.states.map(blank),
      observations: observed.map(blank),
    }));
    for (const column of observed) column.fill(Number.NaN, firstRow);
    system.start(theta, key);
    if (from) this.placeAt(from);
    for (let row = firstRow; row < system.rows && cloud.logWeights.includes(0); row++) {
      system.advance(row, false);
      const drawn = this.drawAt(row);
      const states = this.model.states.map((_, k) => cloud.state(k));
      for (const [particle, path] of paths.entries()) {
        if (cloud.logWeights[particle] === -Infinity) continue;
        for (let k = 0; k < states.length; k++) path.states[k][row - firstRow] = states[k][particle];
        for (let k = 0; k < drawn.length; k++) path.observations[k][row - firstRow] = drawn[k][particle];
      }
      for (let k = 0; k < drawn.length; k++) observed[k][row] = drawn[k][0];
    }
    return paths;
  }

  /** Draws new observations of a given latent path. */
  observe(theta: Float64Array, key: StreamKey, path: Path): Float64Array[] {
    const replicates = this.observed.map(() => new Float64Array(path.length).fill(Number.NaN));
    this.system.start(theta, key);
    for (const [row, states] of path.entries()) {
      this.placeAt(states);
      for (const [k, drawn] of this.drawAt(row).entries()) replicates[k][row] = drawn[0];
    }
    return replicates;
  }
}
