import { DormandPrince } from './dormand-prince.js';
import type { Derivative, StepSpace } from './ode-stepper.js';
import { Rosenbrock } from './rosenbrock.js';

export type { Derivative } from './ode-stepper.js';

/** A system's own measure of error. The components after the first `size` have no say in the steps. */
export interface ErrorControl {
  readonly size: number;
  /** Writes the positive size against which each component's relative error is judged. */
  scales(y: Float64Array, out: Float64Array): void;
}

export interface OdeSettings {
  readonly relativeTolerance: number;
  /** Unused if there is a `control`. */
  readonly absoluteTolerance: number;
  readonly maxStep: number;
  /** The most steps in one call, accepted or not, besides those that `maxStep` forces. */
  readonly maxSteps: number;
  readonly control?: ErrorControl;
  /** Sees the start of a solution, and the end of each accepted step. */
  readonly watch?: (time: number, y: Float64Array, slope: Float64Array) => void;
}

/** A step longer than this share of the fastest time scale may be held back by stiffness. */
const STIFF_STEP = 0.25;
/** How many such steps bring on the implicit method. It doubles whenever that does not pay. */
const PATIENCE = 8;
/** The implicit method is judged after every so many steps. */
const REVIEW = 24;
/** Past this size the dense Jacobian is too large to factorise. */
const LARGEST_IMPLICIT = 2000;

/**
 * An adaptive solver. It takes explicit Runge-Kutta steps, and Rosenbrock steps while the system is
 * stiff. It allocates only when first it needs the latter, and no call depends on an earlier one.
 */
export class OdeSolver {
  /** Evaluations of the derivative so far. */
  evaluations = 0;
  /** Rosenbrock steps so far, each of which factorises a matrix. */
  implicitSteps = 0;
  /** A good first step for a problem like the last one. */
  openingStep = 0;
  private readonly space: StepSpace;
  private readonly scales: Float64Array;
  private readonly explicit: DormandPrince;
  private implicit?: Rosenbrock;
  /** The cost of an implicit step, in explicit ones. */
  private readonly implicitCost: number;

  constructor(
    size: number,
    private readonly derivative: Derivative,
    private readonly settings: OdeSettings,
  ) {
    const controlled = settings.control?.size ?? size;
    this.space = { slope: new Float64Array(size), trial: new Float64Array(size), errors: new Float64Array(controlled) };
    this.scales = new Float64Array(controlled);
    this.explicit = new DormandPrince(derivative, this.space);
    this.implicitCost = size > LARGEST_IMPLICIT ? Infinity : 2 + controlled / 4 + controlled ** 2 / 500;
  }

  /** Moves y from one time to a later one. Returns false if the solution blows up or cannot be followed. */
  solve(y: Float64Array, from: number, to: number, firstStep: number = (to - from) / 4): boolean {
    const { maxStep, maxSteps, watch } = this.settings;
    const { slope, trial } = this.space;
    const { explicit, scales, implicitCost } = this;
    this.openingStep = firstStep;
    if (to === from) return true;
    this.derivative(from, y, slope);
    this.evaluations++;
    for (let i = 0; i < scales.length; i++) if (Number.isNaN(slope[i])) return false;
    watch?.(from, y, slope);
    let time = from;
    const shortest = 1e-15 * Math.max(Math.abs(from), Math.abs(to));
    let step = Math.max(2 * shortest, Math.min(maxStep, firstStep));
    let implicit: Rosenbrock | undefined;
    let patience = PATIENCE;
    let streak = 0;
    let stableStep = 0;
    for (let left = maxSteps + (to - from) / maxStep; left > 0 && step > shortest; left--) {
      const stepsLeft = Math.max(1, Math.ceil((to - time) / step - 1e-9));
      step = (to - time) / stepsLeft;
      this.evaluations += implicit ? implicit.attempt(y, time, step) : explicit.attempt(y, time, step);
      if (implicit) this.implicitSteps++;
      const error = this.errorShare(y);
      // A NaN error means that the step overshot the equation's domain.
      const ideal = 0.9 * Math.exp((implicit ? -0.25 : -0.2) * Math.log(error));
      const next = Math.min(maxStep, step * (Number.isNaN(error) ? 0.2 : Math.min(5, Math.max(0.2, ideal))));
      if (error <= 1) {
        if (time === from) this.openingStep = step * Math.min(100, ideal);
        for (let i = 0; i < trial.length; i++) y[i] = trial[i];
        if (watch && implicit) this.derivative(time + step, y, slope);
        watch?.(time + step, y, implicit ? slope : explicit.endSlope);
        if (stepsLeft === 1) return true;
        time += step;
        if (implicit) {
          this.derivative(time, y, slope);
          this.evaluations++;
        } else {
          for (let i = 0; i < slope.length; i++) slope[i] = explicit.endSlope[i];
          const worthwhile = stepsLeft > 10 * implicitCost && step * implicitCost < maxStep;
          if (worthwhile && step * explicit.fastestRate(scales) > STIFF_STEP && ++streak >= patience) {
            this.implicit ??= new Rosenbrock(this.derivative, this.space);
            implicit = this.implicit;
            stableStep = step;
            streak = 0;
          }
        }
        if (implicit) this.evaluations += implicit.linearise(y, time, next, scales);
      }
      step = next;
      if (implicit && ++streak % REVIEW === 0 && step < stableStep * implicitCost) {
        implicit = undefined;
        patience *= 2;
        streak = 0;
      }
    }
    return false;
  }

  /** The error of the last attempt, as a share of the tolerance. */
  private errorShare(y: Float64Array): number {
    const { absoluteTolerance, relativeTolerance, control } = this.settings;
    const { trial, errors } = this.space;
    const { scales } = this;
    control?.scales(trial, scales);
    let worst = 0;
    for (let i = 0; i < errors.length; i++) {
      if (!Number.isFinite(trial[i])) return Number.NaN;
      if (!control) scales[i] = absoluteTolerance / relativeTolerance + Math.max(Math.abs(y[i]), Math.abs(trial[i]));
      worst = Math.max(worst, Math.abs(errors[i]) / scales[i]);
    }
    return worst / relativeTolerance;
  }
}
