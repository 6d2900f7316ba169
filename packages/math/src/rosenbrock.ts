import { factorise, solveFactored } from './dense.js';
import type { Derivative, StepSpace } from './ode-stepper.js';

// RODASP, the L-stable 4(3) pair of Steinebach (1995). Unlike most, it keeps its order when a fast state follows a slow one.
const DIAGONAL = 0.25;
const NODES = [0, 0.75, 0.21, 0.63, 1, 1];
const TIME_WEIGHTS = [0.25, -0.5, -0.023504, -0.0362, 0, 0];
const FIFTH = [-7.170454962423024, -4.741636671481785, -16.31002631330971, -1.062004044111401];
const POINT_WEIGHTS = [
  [],
  [3],
  [1.831036793486759, 0.4955183967433795],
  [2.304376582692669, -0.05249275245743001, -1.176798761832782],
  FIFTH,
  [...FIFTH, 1],
].map((weights) => Float64Array.from(weights));
const SLOPE_WEIGHTS = [
  [],
  [-12],
  [-8.791795173947035, -2.207865586973518],
  [10.81793056857153, 6.780270611428266, 19.5348594464241],
  [34.19095006749676, 15.49671153725963, 54.7476087596413, 14.16005392148534],
  [34.62605830930532, 15.30084976114473, 56.99955578662667, 18.40807009793095, -5.714285714285717],
].map((weights) => Float64Array.from(weights));

const NUDGE = 2 ** -24;

/** A linearly implicit method for stiff systems, with a Jacobian by finite differences. */
export class Rosenbrock {
  private readonly jacobian: Float64Array;
  private readonly factors: Float64Array;
  private readonly swaps: Int32Array;
  private readonly timeSlope: Float64Array;
  private readonly stages: Float64Array[];

  constructor(
    private readonly derivative: Derivative,
    private readonly space: StepSpace,
  ) {
    const size = space.slope.length;
    this.jacobian = new Float64Array(size * size);
    this.factors = new Float64Array(size * size);
    this.swaps = new Int32Array(size);
    this.timeSlope = new Float64Array(size);
    this.stages = NODES.map(() => new Float64Array(size));
  }

  /** Prepares for steps from a point. `scales` are typical sizes of its components. Returns the number of evaluations. */
  linearise(y: Float64Array, time: number, step: number, scales: Float64Array): number {
    const { jacobian, timeSlope } = this;
    const { slope, trial } = this.space;
    const size = slope.length;
    const nudged = this.stages[0];
    for (let i = 0; i < size; i++) trial[i] = y[i];
    for (let j = 0; j < size; j++) {
      trial[j] += NUDGE * Math.max(Math.abs(y[j]), j < scales.length ? scales[j] : 1);
      this.derivative(time, trial, nudged);
      for (let i = 0; i < size; i++) jacobian[i * size + j] = (nudged[i] - slope[i]) / (trial[j] - y[j]);
      trial[j] = y[j];
    }
    const later = time + Math.max(1e-6 * step, 1e-15 * Math.abs(time));
    this.derivative(later, y, nudged);
    for (let i = 0; i < size; i++) timeSlope[i] = (nudged[i] - slope[i]) / (later - time);
    return size + 1;
  }

  /** Returns the number of evaluations that it made. */
  attempt(y: Float64Array, time: number, step: number): number {
    const { jacobian, factors, swaps, stages, timeSlope } = this;
    const { slope, trial, errors } = this.space;
    const size = slope.length;
    for (let k = 0; k < factors.length; k++) factors[k] = -jacobian[k];
    for (let i = 0; i < size; i++) factors[i * size + i] += 1 / (DIAGONAL * step);
    factorise(factors, swaps);
    for (let s = 0; s < NODES.length; s++) {
      const stage = stages[s];
      for (let i = 0; i < size; i++) {
        trial[i] = y[i];
        for (let k = 0; k < s; k++) trial[i] += POINT_WEIGHTS[s][k] * stages[k][i];
      }
      if (s === 0) stage.set(slope);
      else this.derivative(time + NODES[s] * step, trial, stage);
      for (let i = 0; i < size; i++) {
        let earlier = 0;
        for (let k = 0; k < s; k++) earlier += SLOPE_WEIGHTS[s][k] * stages[k][i];
        stage[i] += earlier / step + TIME_WEIGHTS[s] * step * timeSlope[i];
      }
      solveFactored(factors, swaps, stage);
    }
    const last = stages[NODES.length - 1];
    for (let i = 0; i < size; i++) trial[i] += last[i];
    for (let i = 0; i < errors.length; i++) errors[i] = last[i];
    return NODES.length - 1;
  }
}
