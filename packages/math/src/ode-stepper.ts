/** Writes the derivative at (time, y) to `slope`. */
export type Derivative = (time: number, y: Float64Array, slope: Float64Array) => void;

/** One step of a method: the arrays that it reads and writes, which the solver's methods share. */
export interface StepSpace {
  /** The derivative at the start of the step. */
  readonly slope: Float64Array;
  /** The new point. */
  readonly trial: Float64Array;
  /** The estimated error of each component that is under control. */
  readonly errors: Float64Array;
}
