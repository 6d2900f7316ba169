import type {
  Estimate,
  EstimateLimits,
  Estimator,
  FilterTrace,
  Miss,
  ParticleSystem,
  Path,
  Resampler,
  Rng,
  Series,
  StreamKey,
} from '@motes/core';
import { createRng } from '@motes/math';
import { Ancestry } from './ancestry.js';

export interface FilterSettings {
  readonly resampler: Resampler;
  /** Resample when the ESS falls below this share of the particles: 0 is never, 1 is always. */
  readonly threshold: number;
  /** False if the system has no randomness. */
  readonly noisy: boolean;
}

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
  readonly noisy: boolean;
  /** For each row, the most that all later rows can add to the log-likelihood. */
  private readonly headroom: Float64Array;

  constructor(
    private readonly system: ParticleSystem,
    private readonly series: Series,
    private readonly settings: FilterSettings,
  ) {
    this.noisy = settings.noisy;
    this.headroom = new Float64Array(system.rows);
  }

  private run(
    theta: Float64Array,
    noise: StreamKey,
    rng: Rng,
    limits: EstimateLimits,
    watch?: (result: RowResult) => void,
  ): Estimate {
    const { system, headroom } = this;
    const { cloud } = system;
    const rows = Math.min(system.rows, limits.rows ?? Infinity);
    const { resampler, threshold } = this.settings;
    const { floor = -Infinity } = limits;
    system.start(theta, noise, limits.eventLimit);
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
      resampled = threshold === 1 || ess < threshold * cloud.size;
      carried = resampled ? logSize : logTotal;
      if (resampled) {
        resampler(cloud.weights, total, cloud.ancestors, rng);
        cloud.logWeights.fill(0);
      }
    }
    return this.result(logLikelihood);
  }

  private result(logLikelihood: number, collapsedAt?: number): Estimate {
    const { work, exploded, outside } = this.system.tally;
    return { logLikelihood, collapsedAt, work, exploded, outside };
  }

  estimate(theta: Float64Array, noise: StreamKey, limits: EstimateLimits = {}): Estimate {
    return this.run(theta, noise, createRng(noise), limits);
  }

  trace(theta: Float64Array, noise: StreamKey): FilterTrace {
    const increments = new Float64Array(this.system.rows).fill(Number.NaN);
    const ess = increments.slice();
    const estimate = this.run(theta, noise, createRng(noise), {}, (result) => {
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

  path(theta: Float64Array, noise: StreamKey): Path {
    const { cloud } = this.system;
    const ancestry = new Ancestry(cloud.width);
    const rng = createRng(noise);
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
