import type { Cloud, EstimateLimits, Rng } from '@motes/core';
import type { LookAhead, Weighing } from './resampling.js';

/** A guess at how well each particle will explain the data ahead. Any guess leaves the estimate unbiased. */
export interface Outlook {
  start?(theta: Float64Array, rng: Rng, limits: EstimateLimits): void;
  /** Writes the log of each particle's promise before the move to `row`, and returns the counted work. */
  write(row: number, out: Float64Array): number;
}

/**
 * The share of the resampling that ignores the outlook. Without it a particle whose promise is zero would
 * never be chosen, which biases the estimate, and one whose promise is tiny could get a huge weight.
 */
const BLIND_SHARE = 0.05;
const WORK_PER_PARTICLE = 6;

/** Resamples by weight times promise, and then divides the promise out again. */
export class Multipliers implements LookAhead {
  private readonly promises: Float64Array;
  /** The cloud's weights and log weights before the tilt. */
  private readonly plain: Float64Array;
  private readonly logWeights: Float64Array;
  private logTotal = 0;
  private work = 0;

  constructor(
    private readonly cloud: Cloud,
    private readonly outlook: Outlook,
    private readonly blindShare: number = BLIND_SHARE,
  ) {
    [this.promises, this.plain, this.logWeights] = [0, 1, 2].map(() => new Float64Array(cloud.size));
  }

  start(theta: Float64Array, rng: Rng, limits: EstimateLimits): void {
    this.outlook.start?.(theta, rng, limits);
  }

  tilt(row: number, { total, logTotal }: Weighing): Weighing {
    const { cloud, promises, plain } = this;
    const { weights, logWeights, size } = cloud;
    this.logTotal = logTotal;
    this.logWeights.set(logWeights);
    plain.set(weights);
    this.work = WORK_PER_PARTICLE * size + this.outlook.write(row, promises);
    for (let i = 0; i < size; i++) logWeights[i] = promises[i] < Infinity ? logWeights[i] + promises[i] : -Infinity;
    const promised = cloud.weigh().total;
    const blind = promised > 0 ? this.blindShare : 1;
    const [ofPromised, ofPlain] = [promised > 0 ? (1 - blind) / promised : 0, blind / total];
    let squares = 0;
    for (let i = 0; i < size; i++) {
      weights[i] = (promised > 0 ? ofPromised * weights[i] : 0) + ofPlain * plain[i];
      squares += weights[i] * weights[i];
    }
    return { total: 1, logTotal, ess: 1 / squares };
  }

  untilt(resampled: boolean): number {
    const { logWeights, weights, ancestors, size } = this.cloud;
    if (!resampled) logWeights.set(this.logWeights);
    for (let i = 0; resampled && i < size; i++) {
      const parent = ancestors[i];
      const again = i > 0 && parent === ancestors[i - 1];
      logWeights[i] = again ? logWeights[i - 1] : this.logWeights[parent] - this.logTotal - Math.log(weights[parent]);
    }
    return this.work;
  }
}
