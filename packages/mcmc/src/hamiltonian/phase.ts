import type { Rng } from '@motes/core';

function squares(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i] * values[i];
  return sum;
}

/** A point of a trajectory. Its arrays are reused, so a step allocates none. */
export class Phase {
  readonly position: Float64Array;
  readonly momentum: Float64Array;
  /** Of the log posterior, in the position; and the same under the metric. */
  readonly gradient: Float64Array;
  readonly force: Float64Array;
  /** The normals of a smooth estimator if they move too, their momentum, and the log-likelihood's gradient in them. */
  readonly normals: Float64Array;
  readonly normalMomentum: Float64Array;
  readonly normalForce: Float64Array;
  logPrior = -Infinity;
  logLikelihood = -Infinity;
  logWeight?: number;

  constructor(size: number, normals = 0) {
    this.position = new Float64Array(size);
    this.momentum = new Float64Array(size);
    this.gradient = new Float64Array(size);
    this.force = new Float64Array(size);
    this.normals = new Float64Array(normals);
    this.normalMomentum = new Float64Array(normals);
    this.normalForce = new Float64Array(normals);
  }

  /** Takes all but the momenta. */
  moveTo(other: Phase): void {
    this.position.set(other.position);
    this.gradient.set(other.gradient);
    this.force.set(other.force);
    if (this.normals.length > 0) {
      this.normals.set(other.normals);
      this.normalForce.set(other.normalForce);
    }
    this.logPrior = other.logPrior;
    this.logLikelihood = other.logLikelihood;
    this.logWeight = other.logWeight;
  }

  drawMomenta(rng: Rng): void {
    const { momentum, normalMomentum } = this;
    for (let i = 0; i < momentum.length; i++) momentum[i] = rng.normal();
    for (let i = 0; i < normalMomentum.length; i++) normalMomentum[i] = rng.normal();
  }

  energy(): number {
    const gaussian = squares(this.momentum) + squares(this.normals) + squares(this.normalMomentum);
    return gaussian / 2 - this.logPrior - this.logLikelihood;
  }
}
