import type { Exactness, Member, PopulationContext, PopulationResult, PopulationSampler, Rng } from '@motes/core';
import { cholesky } from '@motes/math';
import { collapsed, even, systematicPlaces } from '../shared.js';
import type { SwarmDesign } from './design.js';
import type { Jitter } from './jitter.js';
import { Swarm, type SwarmSettings } from './swarm.js';

/** A swarm after some rows. It holds nothing of the earlier ones, so the next row costs what the first did. */
interface Filtered {
  readonly rows: number;
  readonly logEvidence: number;
  readonly columns: readonly Float64Array[];
  readonly logWeights: Float64Array;
}

export interface OnlineSettings extends Pick<SwarmSettings, 'filter' | 'options'> {
  /** Liu and West's discount factor. */
  readonly discount: number;
  readonly exactness?: Exactness;
  readonly givesEvidence: boolean;
  /** Whether the first row's particles are chosen by rejection control from many batches. */
  readonly controlsFirstRow?: boolean;
  readonly steered?: (size: number) => SwarmSettings['system'];
  readonly notes?: readonly string[];
}

const MOST_BATCHES = 50;

/** One pass of a swarm through the rows, from the prior. */
export class OnlineSampler implements PopulationSampler<Filtered> {
  readonly exactness?: Exactness;
  readonly filter: string;
  private made?: Swarm;
  /** The state that the cloud holds, which need not be copied in again. */
  private resident?: WeakRef<Filtered>;

  constructor(
    private readonly design: SwarmDesign,
    private readonly context: PopulationContext,
    private readonly settings: OnlineSettings,
  ) {
    this.exactness = settings.exactness;
    this.filter = settings.steered ? 'bridge' : settings.filter;
  }

  private get swarm(): Swarm {
    const { filter, options, steered } = this.settings;
    const size = even(this.context.size);
    const jitter = (row: number): Jitter | undefined => (row > 0 ? this.shrinkage() : undefined);
    this.made ??= new Swarm(this.design, this.context, { size, filter, options, jitter, system: steered?.(size) });
    return this.made;
  }

  /** Shrinking towards the mean takes out the variance that the jitter adds. */
  private shrinkage(): Jitter {
    const { discount } = this.settings;
    const keep = (3 * discount - 1) / (2 * discount);
    const { mean, covariance } = this.swarm.moments();
    const factor = cholesky(covariance.map((value) => (1 - keep * keep) * value));
    return { keep, shift: mean.map((value) => (1 - keep) * value), factor };
  }

  start(): Filtered {
    const column = (): Float64Array => new Float64Array(even(this.context.size));
    return {
      rows: 0,
      logEvidence: 0,
      columns: this.design.model.plan.blueprint.restarts.map(column),
      logWeights: column(),
    };
  }

  progress({ rows }: Filtered): number {
    return rows / this.context.series.times.length;
  }

  step(state: Filtered, rng: Rng): Filtered {
    const { rows, columns, logWeights } = state;
    const { cloud } = this.swarm.system;
    const isResident = this.resident?.deref() === state;
    this.resident = undefined;
    if (rows === 0 && this.settings.controlsFirstRow) return this.controlledFirstRow(state, rng);
    if (rows > 0 && !isResident) {
      for (const [k, values] of columns.entries()) cloud.state(k).set(values);
      cloud.logWeights.set(logWeights);
    }
    const increment = this.cross(rows, rng);
    if (increment === -Infinity) throw collapsed(this.context, rows);
    for (const [k, values] of columns.entries()) values.set(cloud.state(k));
    logWeights.set(cloud.logWeights);
    const next = { ...state, rows: rows + 1, logEvidence: state.logEvidence + increment };
    this.resident = new WeakRef(next);
    return next;
  }

  private cross(row: number, rng: Rng): number {
    const { swarm } = this;
    swarm.begin(rng);
    if (row === 0) {
      swarm.drawPrior(rng);
      swarm.drawInitial();
    }
    return swarm.sweep(rng, { first: row, rows: row + 1 }).logLikelihood;
  }

  /** A particle below the level is kept with a chance in proportion to its weight, and then weighs as the level does. */
  private controlledFirstRow(state: Filtered, rng: Rng): Filtered {
    const { columns, logWeights } = state;
    const { cloud } = this.swarm.system;
    let [kept, level] = [0, -Infinity];
    for (let batch = 0; batch < MOST_BATCHES && kept < cloud.size; batch++) {
      const logMeanWeight = this.cross(0, rng);
      if (level === -Infinity) level = logMeanWeight;
      const drawn = columns.map((_, k) => cloud.state(k));
      for (let particle = 0; particle < cloud.size && kept < cloud.size; particle++) {
        if (!(Math.log(rng.uniform()) < cloud.logWeights[particle] - level)) continue;
        for (let k = 0; k < drawn.length; k++) columns[k][kept] = drawn[k][particle];
        logWeights[kept++] = Math.max(level, cloud.logWeights[particle]);
      }
    }
    if (kept === 0) throw collapsed(this.context, 0);
    // Any places left get no weight, but must hold states that the model can move.
    for (const values of columns) values.fill(values[0], kept);
    logWeights.fill(-Infinity, kept);
    return { ...state, rows: 1, logEvidence: Number.NaN };
  }

  result({ rows, columns, logWeights, logEvidence }: Filtered, count: number, rng: Rng): PopulationResult {
    const { states, parameters, tallies } = this.design.original;
    const afterTheta = states.length + parameters.length;
    const thetaColumns = columns.slice(states.length, afterTheta);
    const own = [...columns.slice(0, states.length), ...columns.slice(afterTheta, afterTheta + tallies.length)];
    const unknown = new Float64Array(own.length).fill(Number.NaN);
    const members = Array.from(
      systematicPlaces(logWeights, count, rng),
      (place): Member => ({
        theta: Float64Array.from(thetaColumns, (values) => values[place]),
        logLikelihood: Number.NaN,
        path: () => [
          ...Array.from({ length: rows - 1 }, () => unknown),
          Float64Array.from(own, (values) => values[place]),
        ],
      }),
    );
    const { givesEvidence, notes } = this.settings;
    return { members, logEvidence: givesEvidence ? logEvidence : undefined, notes };
  }
}
