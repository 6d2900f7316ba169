import type { Derivative, StepSpace } from './ode-stepper.js';

/** The explicit 5(4) pair of Dormand and Prince (1980), written out because loops over its table cost twice as much. */
export class DormandPrince {
  /** The derivative at the new point. */
  readonly endSlope: Float64Array;
  private readonly inner: Float64Array[];
  private readonly point: Float64Array;

  constructor(
    private readonly derivative: Derivative,
    private readonly space: StepSpace,
  ) {
    this.inner = Array.from({ length: 5 }, () => space.slope.slice());
    this.endSlope = space.slope.slice();
    this.point = space.slope.slice();
  }

  /** Returns the number of evaluations that it made. */
  attempt(y: Float64Array, time: number, h: number): number {
    const { derivative, point, inner, endSlope: g } = this;
    const { slope: a, trial, errors } = this.space;
    const b = inner[0];
    const c = inner[1];
    const d = inner[2];
    const e = inner[3];
    const f = inner[4];
    const size = point.length;
    for (let i = 0; i < size; i++) point[i] = y[i] + h * (1 / 5) * a[i];
    derivative(time + (1 / 5) * h, point, b);
    for (let i = 0; i < size; i++) point[i] = y[i] + h * ((3 / 40) * a[i] + (9 / 40) * b[i]);
    derivative(time + (3 / 10) * h, point, c);
    for (let i = 0; i < size; i++) point[i] = y[i] + h * ((44 / 45) * a[i] - (56 / 15) * b[i] + (32 / 9) * c[i]);
    derivative(time + (4 / 5) * h, point, d);
    for (let i = 0; i < size; i++) {
      const early = (19372 / 6561) * a[i] - (25360 / 2187) * b[i] + (64448 / 6561) * c[i];
      point[i] = y[i] + h * (early - (212 / 729) * d[i]);
    }
    derivative(time + (8 / 9) * h, point, e);
    for (let i = 0; i < size; i++) {
      const early = (9017 / 3168) * a[i] - (355 / 33) * b[i] + (46732 / 5247) * c[i];
      point[i] = y[i] + h * (early + (49 / 176) * d[i] - (5103 / 18656) * e[i]);
    }
    derivative(time + h, point, f);
    for (let i = 0; i < size; i++) {
      const early = (35 / 384) * a[i] + (500 / 1113) * c[i] + (125 / 192) * d[i];
      trial[i] = y[i] + h * (early - (2187 / 6784) * e[i] + (11 / 84) * f[i]);
    }
    derivative(time + h, trial, g);
    for (let i = 0; i < errors.length; i++) {
      const early = (71 / 57600) * a[i] - (71 / 16695) * c[i] + (71 / 1920) * d[i];
      errors[i] = h * (early - (17253 / 339200) * e[i] + (22 / 525) * f[i] - (1 / 40) * g[i]);
    }
    return 6;
  }

  /** The fastest rate of the system, estimated from the last two stages, which share a time. */
  fastestRate(scales: Float64Array): number {
    let slopes = 0;
    let points = 0;
    for (let i = 0; i < scales.length; i++) {
      slopes += ((this.endSlope[i] - this.inner[4][i]) / scales[i]) ** 2;
      points += ((this.space.trial[i] - this.point[i]) / scales[i]) ** 2;
    }
    return points > 0 ? Math.sqrt(slopes / points) : 0;
  }
}
