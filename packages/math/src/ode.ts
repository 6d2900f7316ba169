/** Writes the derivative at (time, y) to `slope`. */
export type Derivative = (time: number, y: Float64Array, slope: Float64Array) => void;

export interface OdeSettings {
  readonly relativeTolerance: number;
  readonly absoluteTolerance: number;
  readonly maxStep: number;
  /** The most steps in one call, accepted or not, besides those that `maxStep` forces. */
  readonly maxSteps: number;
}

// The 5(4) pair of Dormand and Prince (1980). The last stage is the new point.
const NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
const STAGES = [
  [],
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
].map((weights) => Float64Array.from(weights));
const ERROR = Float64Array.of(71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40);

/** An adaptive Runge-Kutta solver that allocates nothing once made. */
export class OdeSolver {
  /** Evaluations of the derivative so far. */
  evaluations = 0;
  private readonly slopes: Float64Array[];
  private readonly trial: Float64Array;

  constructor(
    size: number,
    private readonly derivative: Derivative,
    private readonly settings: OdeSettings,
  ) {
    this.slopes = NODES.map(() => new Float64Array(size));
    this.trial = new Float64Array(size);
  }

  /** Moves y from one time to a later one. Returns false if the solution blows up or is too stiff. */
  solve(y: Float64Array, from: number, to: number): boolean {
    const { maxStep, maxSteps } = this.settings;
    if (to === from) return true;
    this.derivative(from, y, this.slopes[0]);
    this.evaluations++;
    if (this.slopes[0].some(Number.isNaN)) return false;
    let time = from;
    const shortest = 1e-15 * Math.max(Math.abs(from), Math.abs(to));
    let step = Math.max(2 * shortest, Math.min(maxStep, (to - from) / 4));
    for (let left = maxSteps + (to - from) / maxStep; left > 0 && step > shortest; left--) {
      const last = step * (1 + 1e-9) >= to - time;
      if (last) step = to - time;
      const error = this.attempt(y, time, step);
      if (error <= 1) {
        y.set(this.trial);
        if (last) return true;
        this.slopes[0].set(this.slopes[6]);
        time += step;
      }
      // A NaN error means that the step overshot the equation's domain.
      const growth = Number.isNaN(error) ? 0.2 : Math.min(5, Math.max(0.2, 0.9 * Math.exp(-0.2 * Math.log(error))));
      step = Math.min(maxStep, step * growth);
    }
    return false;
  }

  /** Leaves the new point in `trial`, and returns its error as a share of the tolerance. */
  private attempt(y: Float64Array, time: number, step: number): number {
    const { slopes, trial } = this;
    for (let stage = 1; stage < NODES.length; stage++) {
      const weights = STAGES[stage];
      for (let i = 0; i < y.length; i++) {
        let sum = 0;
        for (let k = 0; k < stage; k++) sum += weights[k] * slopes[k][i];
        trial[i] = y[i] + step * sum;
      }
      this.derivative(time + NODES[stage] * step, trial, slopes[stage]);
    }
    this.evaluations += NODES.length - 1;
    const { absoluteTolerance, relativeTolerance } = this.settings;
    let worst = 0;
    for (let i = 0; i < y.length; i++) {
      if (!Number.isFinite(trial[i])) return Number.NaN;
      let sum = 0;
      for (let k = 0; k < ERROR.length; k++) sum += ERROR[k] * slopes[k][i];
      const allowed = absoluteTolerance + relativeTolerance * Math.max(Math.abs(y[i]), Math.abs(trial[i]));
      worst = Math.max(worst, Math.abs(step * sum) / allowed);
    }
    return worst;
  }
}
