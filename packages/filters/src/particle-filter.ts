import type {
  Estimate,
  EstimateLimits,
  Estimator,
  FilterTrace,
  Miss,
  Noise,
  ParticleSystem,
  Path,
  PausedRun,
  Rng,
  Series,
  StoredNoise,
  StreamKey,
} from '@motes/core';
import { createRng, rngOf } from '@motes/math';
import { Ancestry, drawParticle } from './ancestry.js';
import type { Resampling } from './resampling.js';

/** A row that has just been weighed. The cloud holds its states and weights, and its ancestors if it was `resampled`. */
export interface RowResult {
  readonly row: number;
  readonly resampled: boolean;
  readonly increment: number;
  readonly ess: number;
}

export interface Sweep extends EstimateLimits {
  /** The row to begin at, with the cloud as it stands after the row before. Default 0. */
  readonly first?: number;
  /** The log-likelihood of the rows before that. */
  readonly logLikelihood?: number;
  readonly watch?: (result: RowResult) => void;
}

/** What a run needs in order to go on later. */
interface Memory {
  readonly states: readonly Float64Array[];
  readonly logWeights: Float64Array;
  readonly stream: Int32Array;
  readonly rng: StreamKey;
}

/** Rounding in a bound must never abandon a run that would have reached its floor. */
const BOUND_SLACK = 1e-6;

/** The one filter loop. Proposals and bridges differ only in the system that they hand to it. */
export class ParticleFilter implements Estimator {
  readonly keepNoise?: () => StoredNoise;
  readonly bind?: (series: Series) => void;
  readonly extend?: Estimator['extend'];
  private extraWork = 0;
  /** For each row, the most that all later rows can add to the log-likelihood. */
  private headroom: Float64Array;

  constructor(
    readonly system: ParticleSystem,
    private series: Series,
    private readonly resampling: Resampling,
    readonly noisy = true,
  ) {
    this.keepNoise = system.noiseStore?.keep.bind(system.noiseStore);
    this.headroom = new Float64Array(system.rows);
    if (resampling.lookAhead) return;
    if (system.begin && !system.noiseStore) this.extend = this.goOn.bind(this);
    this.bind =
      system.bind &&
      ((other: Series): void => {
        system.bind?.(other);
        this.series = other;
        if (this.headroom.length < system.rows) this.headroom = new Float64Array(system.rows);
      });
  }

  /** Carries the cloud over the rows. The system must have started. */
  sweep(rng: Rng, { first = 0, logLikelihood = 0, floor = -Infinity, watch, ...limits }: Sweep = {}): Estimate {
    const { system, headroom, resampling } = this;
    const { cloud } = system;
    const { threshold, lookAhead } = resampling;
    const rows = Math.min(system.rows, limits.rows ?? Infinity);
    this.extraWork = 0;
    headroom[rows - 1] = 0;
    if (floor > -Infinity)
      for (let row = rows - 1; row > first; row--) headroom[row - 1] = headroom[row] + system.ceiling(row);
    const logSize = Math.log(cloud.size);
    let weighed = first > 0 ? cloud.weigh() : undefined;
    for (let row = first; row < rows; row++) {
      // Weights are carried from row to row until a resampling, so each increment is a ratio of their totals.
      let carried = weighed?.logTotal ?? logSize;
      let resampled = false;
      if (weighed) {
        const tilted = lookAhead?.tilt(row, weighed) ?? weighed;
        resampled = cloud.size > 1 && (threshold === 1 || tilted.ess < threshold * cloud.size);
        system.noiseStore?.open();
        if (resampled) {
          resampling.resample(tilted.total, rng);
          this.extraWork += resampling.work * cloud.size;
          cloud.logWeights.fill(0);
          carried = logSize + (weighed.logTotal - tilted.logTotal);
        }
        this.extraWork += lookAhead?.untilt(resampled) ?? 0;
      }
      system.advance(row, resampled);
      weighed = cloud.weigh();
      watch?.({ row, resampled, increment: weighed.logTotal - carried, ess: weighed.ess });
      if (weighed.total === 0) return this.result(-Infinity, row);
      logLikelihood += weighed.logTotal - carried;
      // Uneven weights after a resampling escape the bound.
      if (!lookAhead && row < rows - 1 && logLikelihood + headroom[row] + BOUND_SLACK < floor)
        return this.result(-Infinity);
    }
    return this.result(logLikelihood);
  }

  private result(logLikelihood: number, collapsedAt?: number): Estimate {
    const { work, exploded, outside } = this.system.tally;
    return { logLikelihood, collapsedAt, work: work + this.extraWork, exploded, outside };
  }

  /** A whole run. `rng` must be that of the noise; afterwards it can make the draws that belong to this run. */
  run(theta: Float64Array, noise: Noise, rng: Rng, sweep: Sweep = {}): Estimate {
    this.system.start(theta, noise, sweep.eventLimit);
    this.resampling.lookAhead?.start(theta, rng, sweep);
    return this.sweep(rng, sweep);
  }

  estimate(theta: Float64Array, noise: Noise, limits: EstimateLimits = {}): Estimate {
    return this.run(theta, noise, rngOf(noise), limits);
  }

  private goOn(theta: Float64Array, noise: StreamKey, rows: number, earlier?: PausedRun): PausedRun {
    const { system } = this;
    const { cloud } = system;
    if (earlier?.logLikelihood === -Infinity) return { ...earlier, rows, work: 0, exploded: 0, outside: 0 };
    const kept = earlier?.memory as Memory | undefined;
    const rng = createRng(kept?.rng ?? noise);
    if (kept) {
      system.begin?.(theta, noise);
      system.stream = kept.stream;
      for (const [k, values] of kept.states.entries()) cloud.state(k).set(values);
      cloud.logWeights.set(kept.logWeights);
    } else system.start(theta, noise);
    const estimate = this.sweep(rng, { first: earlier?.rows, logLikelihood: earlier?.logLikelihood, rows });
    const memory: Memory = {
      states: Array.from({ length: cloud.width }, (_, k) => cloud.state(k).slice()),
      logWeights: cloud.logWeights.slice(),
      stream: system.stream as Int32Array,
      rng: rng.position(),
    };
    return { ...estimate, rows, memory };
  }

  trace(theta: Float64Array, noise: Noise): FilterTrace {
    const increments = new Float64Array(this.system.rows).fill(Number.NaN);
    const ess = increments.slice();
    const watch = (result: RowResult): void => {
      increments[result.row] = result.increment;
      ess[result.row] = result.ess;
    };
    const estimate = this.run(theta, noise, rngOf(noise), { watch });
    return {
      ...estimate,
      increments,
      ess,
      misses: estimate.collapsedAt === undefined ? undefined : this.misses(estimate.collapsedAt),
    };
  }

  /** @param columns the schema column of each one that the system draws, if it does not draw them all */
  misses(row: number, columns?: readonly number[]): Miss[] {
    return (this.system.drawObservations?.(row) ?? [])
      .map((drawn, k) => {
        const column = columns?.[k] ?? k;
        const predicted = drawn.filter(Number.isFinite).sort();
        const [least = Number.NaN, greatest = Number.NaN] = [predicted[0], predicted.at(-1)];
        return { column, observed: this.series.columns[column][row], least, greatest };
      })
      .filter(({ observed }) => !Number.isNaN(observed));
  }

  path(theta: Float64Array, noise: Noise): Path {
    const { cloud } = this.system;
    const ancestry = new Ancestry(cloud.width);
    const rng = rngOf(noise);
    const watch = ({ resampled }: RowResult): void => ancestry.record(cloud, resampled);
    if (this.run(theta, noise, rng, { watch }).logLikelihood === -Infinity)
      throw new Error('A run whose estimate is zero has no path.');
    return ancestry.pathTo(drawParticle(cloud, rng));
  }
}
