import type {
  Estimate,
  EstimateLimits,
  Estimator,
  FilterTrace,
  Miss,
  Noise,
  Path,
  PausedRun,
  SmoothEstimator,
  StoredNoise,
  StreamKey,
} from '@motes/core';
import { addTally, alone, type ShareOut } from '@motes/core/internal';
import { joinNoise, type Refresh, unitNoises } from './panel-noise.js';
import { UNIT_WORK, type UnitFilters } from './unit-filters.js';

/** What a paused run keeps: the log-likelihood of the units before the one that it stopped in, and that unit's run. */
interface Memory {
  readonly unit: number;
  readonly before: number;
  readonly run: PausedRun;
}

type UnitRun = (filter: Estimator, unit: number, soFar: number) => Estimate;

function addTo(total: Float64Array, part: Float64Array): void {
  for (let k = 0; k < total.length; k++) total[k] += part[k];
}

/** The product of independent estimates, one for each unit, with whatever abilities the units' filter has. */
export class PanelEstimator implements Estimator {
  readonly noisy: boolean;
  readonly keepNoise?: () => StoredNoise;
  readonly trace?: Estimator['trace'];
  readonly path?: Estimator['path'];
  readonly extend?: Estimator['extend'];
  readonly gradient?: Estimator['gradient'];
  readonly smooth?: SmoothEstimator;
  /** Each unit's first row, and then the number of rows. */
  private readonly starts: ArrayLike<number>;
  /** A shared filter forgets one unit's noise when it runs the next. */
  private kept: StoredNoise[] = [];

  constructor(
    private readonly filters: UnitFilters,
    private readonly refresh?: Refresh,
    private readonly shareOut: ShareOut = alone,
  ) {
    const { first, series } = filters;
    this.noisy = first.noisy;
    this.starts = series.units?.starts ?? [0, series.times.length];
    this.keepNoise = first.keepNoise && ((): StoredNoise => joinNoise(this.kept));
    this.trace = first.trace && this.joinedTrace.bind(this);
    this.path = first.path && this.joinedPath.bind(this);
    this.extend = first.extend && this.goOn.bind(this);
    this.gradient = first.gradient && this.summedGradient.bind(this);
    this.smooth = first.smooth && this.joinedSmooth();
  }

  private noises(noise: Noise): Noise[] {
    return unitNoises(noise, this.filters.units.length, this.refresh);
  }

  /**
   * Runs the units that begin before a row, and stops at the first whose estimate is zero.
   * @param shareOut only for a run that changes nothing, and does not read the sum so far
   */
  private product(run: UnitRun, rows = Infinity, first = 0, logLikelihood = 0, shareOut = alone): Estimate {
    const { filters, starts } = this;
    const tally = { work: 0, exploded: 0, outside: 0 };
    let total = logLikelihood;
    let logWeight: number | undefined;
    this.kept = [];
    let end = first;
    while (end < filters.units.length && starts[end] < rows) end++;
    const resultOf = shareOut(end - first, (piece) =>
      filters.with(first + piece, (filter) => ({
        part: run(filter, first + piece, total),
        noise: filter.keepNoise?.(),
      })),
    );
    for (let unit = first; unit < end; unit++) {
      const { part, noise } = resultOf(unit - first);
      if (noise) this.kept.push(noise);
      addTally(tally, part);
      tally.work += UNIT_WORK;
      if (part.logLikelihood === -Infinity) {
        const collapsedAt = part.collapsedAt === undefined ? undefined : starts[unit] + part.collapsedAt;
        return { logLikelihood: -Infinity, collapsedAt, ...tally };
      }
      total += part.logLikelihood;
      if (part.logWeight !== undefined) logWeight = (logWeight ?? 0) + part.logWeight;
    }
    return { logLikelihood: total, logWeight, ...tally };
  }

  estimate(theta: Float64Array, noise: Noise, { floor = -Infinity, rows, eventLimit }: EstimateLimits = {}): Estimate {
    const { starts } = this;
    const noises = this.noises(noise);
    const end = Math.min(rows ?? Infinity, starts[noises.length]);
    // Nothing bounds what other units may add, so only a unit that stands alone can be abandoned.
    const ofLast = { eventLimit, floor: starts[1] < end ? -Infinity : floor };
    const run: UnitRun = (filter, unit) =>
      filter.estimate(
        theta,
        noises[unit],
        starts[unit + 1] < end ? { eventLimit } : { ...ofLast, rows: end - starts[unit] },
      );
    return this.product(run, end, 0, 0, this.shareOut);
  }

  private goOn(theta: Float64Array, noise: StreamKey, rows: number, earlier?: PausedRun): PausedRun {
    if (earlier?.logLikelihood === -Infinity) return { ...earlier, rows, work: 0, exploded: 0, outside: 0 };
    const { starts } = this;
    const keys = this.noises(noise) as StreamKey[];
    const from = earlier?.memory as Memory | undefined;
    let memory = from;
    const run: UnitRun = (filter, unit, before) => {
      const wanted = Math.min(rows, starts[unit + 1]) - starts[unit];
      const paused = unit === from?.unit ? from.run : undefined;
      if (paused?.rows === wanted) return { ...paused, work: 0, exploded: 0, outside: 0 };
      memory = { unit, before, run: filter.extend?.(theta, keys[unit], wanted, paused) as PausedRun };
      return memory.run;
    };
    const estimate = this.product(run, rows, from?.unit, from?.before);
    return { ...estimate, rows, memory };
  }

  private joinedTrace(theta: Float64Array, noise: Noise): FilterTrace {
    const noises = this.noises(noise);
    const blank = (): Float64Array => this.filters.series.times.map(() => Number.NaN);
    const increments = blank();
    let ess: Float64Array | undefined;
    let misses: readonly Miss[] | undefined;
    const estimate = this.product((filter, unit) => {
      const trace = filter.trace?.(theta, noises[unit]) as FilterTrace;
      increments.set(trace.increments, this.starts[unit]);
      if (trace.ess) {
        ess ??= blank();
        ess.set(trace.ess, this.starts[unit]);
      }
      misses = trace.misses;
      return trace;
    });
    return { ...estimate, increments, ess, misses };
  }

  private joinedPath(theta: Float64Array, noise: Noise): Path {
    return this.noises(noise).flatMap((own, unit) =>
      this.filters.with(unit, (filter) => filter.path?.(theta, own) ?? []),
    );
  }

  private summedGradient(theta: Float64Array, noise: Noise, out: Float64Array): Estimate {
    const noises = this.noises(noise);
    const part = new Float64Array(out.length);
    out.fill(0);
    return this.product((filter, unit) => {
      const estimate = filter.gradient?.(theta, noises[unit], part) as Estimate;
      addTo(out, part);
      return estimate;
    });
  }

  private joinedSmooth(): SmoothEstimator {
    const { filters } = this;
    const firsts = [0];
    for (const unit of filters.units.keys())
      firsts.push(firsts[unit] + filters.with(unit, ({ smooth }) => smooth?.normals ?? 0));
    const own = (values: Float64Array, unit: number): Float64Array => values.subarray(firsts[unit], firsts[unit + 1]);
    const path: SmoothEstimator['path'] = (theta, normals, rng) =>
      filters.units.flatMap((_, unit) =>
        filters.with(unit, ({ smooth }) => smooth?.path?.(theta, own(normals, unit), rng) ?? []),
      );
    return {
      normals: firsts[filters.units.length],
      path: filters.first.smooth?.path && path,
      evaluate: (theta, normals, byTheta, byNormals) => {
        const part = new Float64Array(byTheta.length);
        byTheta.fill(0);
        return this.product(({ smooth }, unit) => {
          const estimate = smooth?.evaluate(theta, own(normals, unit), part, own(byNormals, unit)) as Estimate;
          addTo(byTheta, part);
          return estimate;
        });
      },
    };
  }
}
