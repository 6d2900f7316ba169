import type {
  Estimate,
  EstimateLimits,
  Estimator,
  FilterTrace,
  Miss,
  Noise,
  ParticleSystem,
  Path,
  Rng,
  Series,
  StoredNoise,
} from '@motes/core';
import { rngOf } from '@motes/math';
import { Ancestry } from './ancestry.js';
import type { Resampling } from './resampling.js';

interface RowResult {
  readonly row: number;
  readonly resampled: boolean;
  readonly increment: number;
  readonly ess: number;
}

/** Rounding in a bound must never abandon a run that would have reached its floor. */
const BOUND_SLACK = 1e-6;

/** The one filter loop. Proposals and bridges differ only in the system that they hand to it. */
export class ParticleFilter implements Estimator {
  readonly keepNoise?: () => StoredNoise;
  private resamplings = 0;
  /** For each row, the most that all later rows can add to the log-likelihood. */
  private readonly headroom: Float64Array;

  constructor(
    private readonly system: ParticleSystem,
    private readonly series: Series,
    private readonly resampling: Resampling,
    readonly noisy = true,
  ) {
    this.keepNoise = system.noiseStore?.keep.bind(system.noiseStore);
    this.headroom = new Float64Array(system.rows);
  }

  private run(
    theta: Float64Array,
    noise: Noise,
    rng: Rng,
    limits: EstimateLimits,
    watch?: (result: RowResult) => void,
  ): Estimate {
    const { system, headroom } = this;
    const { cloud } = system;
    const rows = Math.min(system.rows, limits.rows ?? Infinity);
    const { threshold } = this.resampling;
    const { floor = -Infinity } = limits;
    system.start(theta, noise, limits.eventLimit);
    this.resamplings = 0;
    headroom[rows - 1] = 0;
    if (floor > -Infinity)
      for (let row = rows - 1; row > 0; row--) headroom[row - 1] = headroom[row] + system.ceiling(row);
    const logSize = Math.log(cloud.size);
    let logLikelihood = 0;
    // Weights are carried from row to row until a resampling, so each increment is a ratio of their totals.
    let carried = logSize;
    let resampled = false;
    for (let row = 0; row < rows; row++) {
      system.advance(row, resampled);
      const { total, logTotal, ess } = cloud.weigh();
      watch?.({ row, resampled, increment: logTotal - carried, ess });
      if (total === 0) return this.result(-Infinity, row);
      logLikelihood += logTotal - carried;
      if (row === rows - 1) break;
      if (logLikelihood + headroom[row] + BOUND_SLACK < floor) return this.result(-Infinity);
      resampled = cloud.size > 1 && (threshold === 1 || ess < threshold * cloud.size);
      system.noiseStore?.open();
      carried = resampled ? logSize : logTotal;
      if (resampled) {
        this.resampling.resample(total, rng);
        this.resamplings++;
        cloud.logWeights.fill(0);
      }
    }
    return this.result(logLikelihood);
  }

  private result(logLikelihood: number, collapsedAt?: number): Estimate {
    const { work, exploded, outside } = this.system.tally;
    const resampling = this.resamplings * this.resampling.work * this.system.cloud.size;
    return { logLikelihood, collapsedAt, work: work + resampling, exploded, outside };
  }

  estimate(theta: Float64Array, noise: Noise, limits: EstimateLimits = {}): Estimate {
    return this.run(theta, noise, rngOf(noise), limits);
  }

  trace(theta: Float64Array, noise: Noise): FilterTrace {
    const increments = new Float64Array(this.system.rows).fill(Number.NaN);
    const ess = increments.slice();
    const estimate = this.run(theta, noise, rngOf(noise), {}, (result) => {
      increments[result.row] = result.increment;
      ess[result.row] = result.ess;
    });
    return {
      ...estimate,
      increments,
      ess,
      misses: estimate.collapsedAt === undefined ? undefined : this.misses(estimate.collapsedAt),
    };
  }

  private misses(row: number): Miss[] {
    return (this.system.drawObservations?.(row) ?? [])
      .map((drawn, column) => {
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
    const { logLikelihood } = this.run(theta, noise, rng, {}, ({ resampled }) => ancestry.record(cloud, resampled));
    if (logLikelihood === -Infinity) throw new Error('A run whose estimate is zero has no path.');
    let left = rng.uniform() * cloud.weigh().total;
    let chosen = 0;
    for (let particle = 0; particle < cloud.size && left > 0; particle++) {
      if (cloud.weights[particle] > 0) chosen = particle;
      left -= cloud.weights[particle];
    }
    return ancestry.pathTo(chosen);
  }
}
