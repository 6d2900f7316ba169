import type { ParameterSpace } from '@motes/core';

/** The interval of a parameter, and how its unconstrained position z maps to its value x. */
export class Support {
  private readonly below: boolean;
  private readonly above: boolean;
  /** The position around which searches begin. */
  readonly centre: number;

  constructor(
    private readonly min: number,
    private readonly max: number,
    start?: number,
  ) {
    this.below = min > -Infinity;
    this.above = max < Infinity;
    this.centre = start === undefined ? 0 : this.position(start);
  }

  holds(x: number): boolean {
    return x - this.min > 1e-280 && this.max - x > 1e-280;
  }

  value(z: number): number {
    const { min, max } = this;
    if (!this.above) return this.below ? min + Math.exp(z) : z;
    return this.below ? min + (max - min) / (1 + Math.exp(-z)) : max - Math.exp(-z);
  }

  position(x: number): number {
    if (!this.above && !this.below) return x;
    return Math.log((this.below ? x - this.min : 1) / (this.above ? this.max - x : 1));
  }

  /** dx/dz */
  slope(x: number): number {
    const { min, max } = this;
    if (!this.above) return this.below ? x - min : 1;
    return this.below ? ((x - min) * (max - x)) / (max - min) : max - x;
  }

  /** The derivative in x of the log of that slope. */
  bend(x: number): number {
    return 1 / (x - this.min) - 1 / (this.max - x);
  }
}

// Student's t with two degrees of freedom.
const logReference = (z: number): number => -1.5 * Math.log(2 + z * z);
const referenceSlope = (z: number): number => (-3 * z) / (2 + z * z);

/**
 * A bare density has no prior, but searches and tempering must draw from one. So it gets a wide reference
 * law, which its likelihood divides out again.
 */
export class ReferenceSpace implements ParameterSpace {
  readonly derivedNames: readonly string[] = [];

  constructor(
    readonly names: readonly string[],
    private readonly supports: readonly Support[],
  ) {}

  constrain: ParameterSpace['constrain'] = (position, theta) => {
    let logPrior = 0;
    for (let k = 0; k < theta.length; k++) {
      const support = this.supports[k];
      theta[k] = support.value(position[k]);
      if (!support.holds(theta[k])) return -Infinity;
      logPrior += logReference(position[k] - support.centre);
    }
    return logPrior;
  };

  unconstrain: ParameterSpace['unconstrain'] = (theta) => theta.map((x, k) => this.supports[k].position(x));

  pullBack: ParameterSpace['pullBack'] = (position, byTheta, out) => {
    for (let k = 0; k < out.length; k++) {
      const support = this.supports[k];
      out[k] = byTheta[k] * support.slope(support.value(position[k])) + referenceSlope(position[k] - support.centre);
    }
  };

  logPrior: ParameterSpace['logPrior'] = (theta) => {
    let total = 0;
    for (let k = 0; k < theta.length; k++) {
      const support = this.supports[k];
      if (!support.holds(theta[k])) return -Infinity;
      total += logReference(support.position(theta[k]) - support.centre) - Math.log(support.slope(theta[k]));
    }
    return total;
  };

  /** Takes the gradient of `logPrior` off another. */
  subtractGradient(theta: Float64Array, from: Float64Array): void {
    for (let k = 0; k < theta.length; k++) {
      const support = this.supports[k];
      const x = theta[k];
      from[k] -= referenceSlope(support.position(x) - support.centre) / support.slope(x) - support.bend(x);
    }
  }

  draw: ParameterSpace['draw'] = (rng) =>
    Float64Array.from(this.supports, (support) => {
      for (;;) {
        const p = rng.uniform();
        const x = support.value(support.centre + (2 * p - 1) / Math.sqrt(2 * p * (1 - p)));
        if (support.holds(x)) return x;
      }
    });

  derive: ParameterSpace['derive'] = () => new Float64Array(0);
}
