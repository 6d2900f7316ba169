import {
  type Model,
  MotesError,
  type ParticleSystem,
  type Rng,
  type Series,
  splitUnits,
  type Tally,
} from '@motes/core';
import { addTally, blameUnit, describeRow } from '@motes/core/internal';
import { cellsOf, observedColumns } from './data-set.js';

const MOST_IN_BATCH = 256;
const MOST_BATCH_CELLS = 2e6;
/** Counted work besides moving the particles. */
const WORK = { cell: 3, unit: 500 };

interface Unit {
  /** Its observed columns are blank, so that nothing is scored, until a model with `lag` needs what was drawn. */
  readonly series: Series;
  readonly firstRow: number;
  /** For each row, the observed columns that the real data have. */
  readonly present: readonly number[][];
}

export interface Simulations {
  readonly theta: Float64Array;
  readonly rng: Rng;
  readonly count: number;
  readonly eventLimit?: number;
}

export function describePoint({ parameters }: Model, theta: Float64Array): string {
  return parameters.names.map((name, k) => `${name} = ${theta[k]}`).join(', ');
}

/** Simulates data sets a cloud at a time, with the times, covariates and blank cells of the real one. */
export class DataSimulator {
  /** The current data set, laid out as by `cellsOf`. A unit whose path was lost has Infinity. */
  readonly cells: Float64Array;
  private readonly present: Int32Array;
  private readonly units: readonly Unit[];
  /** One that turns to each unit, or else one for each. */
  private readonly systems: ParticleSystem[] = [];
  private readonly size: number;
  /** `[cell][particle]` */
  private readonly batch: Float64Array;
  private readonly width: number;

  /** @param usual the number of data sets that a run will usually ask for */
  constructor(
    private readonly model: Model,
    private readonly series: Series,
    usual: number,
  ) {
    const cells = cellsOf(model.schema, series);
    const observed = [...observedColumns(model.schema).keys()];
    this.cells = cells;
    this.width = observed.length;
    this.present = Int32Array.from(cells.keys()).filter((cell) => !Number.isNaN(cells[cell]));
    // A cloud has one row of data for `lag` to read.
    const most = model.readsEarlierData ? 1 : Math.min(MOST_IN_BATCH, Math.ceil(MOST_BATCH_CELLS / cells.length));
    this.size = Math.ceil(usual / Math.ceil(usual / most));
    this.batch = new Float64Array(cells.length * this.size);
    this.units = splitUnits(series).map(({ times, columns }, unit) => ({
      series: { times, columns: columns.map((real, k) => (k < this.width ? real.map(() => Number.NaN) : real)) },
      firstRow: series.units?.starts[unit] ?? 0,
      present: Array.from(times, (_, row) => observed.filter((k) => !Number.isNaN(columns[k][row]))),
    }));
  }

  private simulateUnit(index: number, { theta, rng, eventLimit }: Simulations): Tally {
    const { model, systems, size, batch } = this;
    const { series, firstRow, present } = this.units[index];
    const slot = systems[0]?.bind ? 0 : index;
    systems[slot] ??= model.particleSystem(series, size);
    const system = systems[slot];
    system.bind?.(series);
    if (model.readsEarlierData) for (let k = 0; k < this.width; k++) series.columns[k].fill(Number.NaN);
    const startOf = (k: number, row: number): number => (k * this.series.times.length + firstRow + row) * size;
    system.start(theta, rng.key(), eventLimit);
    for (let row = 0; row < present.length; row++) {
      system.advance(row, false);
      if (present[row].length === 0) continue;
      const drawn = system.drawObservations?.(row);
      if (!drawn?.length) {
        throw new MotesError('unsuitable-method', 'This model cannot draw its observations, which the method needs.', {
          hint: 'Give its definition an observe() function.',
        });
      }
      for (const k of present[row]) {
        batch.set(drawn[k], startOf(k, row));
        if (model.readsEarlierData) series.columns[k][row] = drawn[k][0];
      }
    }
    const { logWeights } = system.cloud;
    for (let lost = logWeights.indexOf(-Infinity); lost >= 0; lost = logWeights.indexOf(-Infinity, lost + 1)) {
      for (const [row, columns] of present.entries()) for (const k of columns) batch[startOf(k, row) + lost] = Infinity;
    }
    return system.tally;
  }

  private notANumber(cell: number, theta: Float64Array): MotesError {
    const { model, series } = this;
    const { name } = model.schema.columns[Math.floor(cell / series.times.length)];
    const place = describeRow(model.schema, series, cell % series.times.length);
    return new MotesError(
      'model-fault',
      `The model drew NaN for "${name}" at ${place}, with ${describePoint(model, theta)}.`,
      {
        hint: 'It must draw a number for every observed column.',
      },
    );
  }

  /** Puts one particle's data in `cells`, and says whether all are finite. */
  private take(particle: number, theta: Float64Array): boolean {
    const { cells, present, batch, size } = this;
    if (present.length < cells.length) cells.fill(Number.NaN);
    let whole = true;
    for (let k = 0; k < present.length; k++) {
      const value = batch[present[k] * size + particle];
      cells[present[k]] = value;
      if (Number.isFinite(value)) continue;
      if (Number.isNaN(value)) throw this.notANumber(present[k], theta);
      whole = false;
    }
    return whole;
  }

  /** Calls `visit` with each data set in `cells`. */
  run(simulations: Simulations, visit: (whole: boolean) => void): Tally {
    const { theta, count } = simulations;
    const tally = { work: count * WORK.cell * this.present.length, exploded: 0, outside: 0 };
    for (let done = 0; done < count; done += this.size) {
      for (let unit = 0; unit < this.units.length; unit++) {
        try {
          addTally(tally, this.simulateUnit(unit, simulations));
          tally.work += WORK.unit;
        } catch (error) {
          throw blameUnit(error, this.model.schema, this.series, unit);
        }
      }
      for (let particle = 0; particle < Math.min(this.size, count - done); particle++)
        visit(this.take(particle, theta));
    }
    return tally;
  }
}
