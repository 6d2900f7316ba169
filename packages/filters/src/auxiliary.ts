import { API_VERSION, type Cloud, type FilterPlugin, MotesError, type ParticleSystem, type Rng } from '@motes/core';
import * as v from 'valibot';
import { ParticleFilter } from './particle-filter.js';
import { type LookAhead, RESAMPLING_OPTIONS, type ResamplingOptions, resamplingFor } from './resampling.js';

interface AuxiliaryOptions extends ResamplingOptions {
  readonly lookAhead: 'mean' | 'simulate' | 'tempered';
  readonly exponent: number | 'auto';
}

/**
 * The share of the resampling that ignores the look-ahead. Without it a particle whose look-ahead is zero
 * would never be chosen, which biases the estimate, and one whose look-ahead is tiny could get a huge weight.
 */
const BLIND_SHARE = 0.05;

/** Multipliers from the weights alone, or from a scout that goes to the next row ahead of each particle. */
class Multipliers implements LookAhead {
  private readonly logs: Float64Array;
  private readonly before: Float64Array;
  private work = 0;

  constructor(
    private readonly cloud: Cloud,
    private readonly exponent: number,
    private readonly scout?: ParticleSystem,
  ) {
    this.logs = new Float64Array(cloud.size);
    this.before = new Float64Array(cloud.size);
  }

  start(theta: Float64Array, rng: Rng, eventLimit?: number): void {
    this.scout?.start(theta, rng.key(), eventLimit);
  }

  private temper(): void {
    const { logs, before } = this;
    const top = before.reduce((a, b) => Math.max(a, b));
    for (let i = 0; i < logs.length; i++) logs[i] = before[i] > -Infinity ? (this.exponent - 1) * (before[i] - top) : 0;
  }

  private sendAhead(scout: ParticleSystem, row: number): void {
    const { cloud, logs, before } = this;
    const ahead = scout.cloud.logWeights;
    for (let k = 0; k < cloud.width; k++) scout.cloud.state(k).set(cloud.state(k));
    for (let i = 0; i < logs.length; i++) ahead[i] = before[i] > -Infinity ? 0 : -Infinity;
    const { work } = scout.tally;
    scout.advance(row, false);
    this.work += scout.tally.work - work;
    const { logTotal } = cloud.weigh();
    for (let i = 0; i < logs.length; i++) {
      logs[i] = ahead[i] < Infinity ? this.exponent * ahead[i] : -Infinity;
      ahead[i] = before[i] + logs[i];
    }
    const logMean = scout.cloud.weigh().logTotal - logTotal;
    for (let i = 0; i < logs.length; i++) {
      const promise = logs[i] - logMean + Math.log1p(-BLIND_SHARE);
      if (logMean === -Infinity) logs[i] = 0;
      else logs[i] = promise > 40 ? promise : Math.log(BLIND_SHARE + Math.exp(promise));
    }
  }

  tilt(row: number): ReturnType<Cloud['weigh']> {
    const { cloud, logs, before, scout } = this;
    before.set(cloud.logWeights);
    this.work = 8 * cloud.size;
    if (scout) this.sendAhead(scout, row);
    else this.temper();
    for (let i = 0; i < logs.length; i++) cloud.logWeights[i] += logs[i];
    return cloud.weigh();
  }

  untilt(resampled: boolean): number {
    const { logWeights, ancestors } = this.cloud;
    if (resampled) for (let i = 0; i < logWeights.length; i++) logWeights[i] = -this.logs[ancestors[i]];
    else logWeights.set(this.before);
    return this.work;
  }
}

export const auxiliary: FilterPlugin<AuxiliaryOptions> = {
  kind: 'filter',
  id: 'auxiliary',
  apiVersion: API_VERSION,
  package: '@motes/filters',
  summary: 'Particle filter that favours the particles that promise most for the next row; its estimate is unbiased',
  exactness: 'exact',
  needs: ['simulation', 'observation-density'],
  citation: 'Pitt and Shephard (1999), Journal of the American Statistical Association 94, 590–599',
  obstacle: (model) => (model.lacks('deterministic') ? undefined : 'its states are not random'),
  // It seldom repays its second pass, so `auto` does not spend a trial on it.
  candidates: () => [],
  options: v.object({
    lookAhead: v.optional(v.picklist(['mean', 'simulate', 'tempered']), 'mean'),
    exponent: v.optional(v.union([v.pipe(v.number(), v.gtValue(0), v.maxValue(4)), v.literal('auto')]), 'auto'),
    ...RESAMPLING_OPTIONS,
  }),
  create(context) {
    const { model, series, particles, options } = context;
    const { lookAhead, exponent } = options;
    if (lookAhead === 'mean' && !model.meanSystem) {
      throw new MotesError('unsuitable-method', 'Looking ahead by the mean needs a model written as text.', {
        hint: 'Use --option lookAhead=simulate or --option lookAhead=tempered.',
      });
    }
    const system = model.particleSystem(series, particles);
    const scout =
      lookAhead === 'tempered'
        ? undefined
        : lookAhead === 'mean'
          ? model.meanSystem?.(series, particles)
          : model.particleSystem(series, particles);
    const multipliers = new Multipliers(system.cloud, exponent === 'auto' ? (scout ? 1 : 0.5) : exponent, scout);
    return new ParticleFilter(system, series, { ...resamplingFor(system, context), lookAhead: multipliers });
  },
};
