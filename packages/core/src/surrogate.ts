import type { Geometry } from './kernel.js';

/** One set of parameters, on both scales. */
export interface Point {
  readonly position: Float64Array;
  readonly theta: Float64Array;
  /** Of the position, Jacobian included. */
  readonly logPrior: number;
}

export interface Guess {
  /** NaN or -Infinity where the surrogate fails. The methods that use it keep that from cutting the posterior. */
  readonly logLikelihood: number;
  /** In `theta`. It need not be the true gradient, but must be a function of the point alone. */
  readonly gradient?: Float64Array;
  /** Counted work, in units of about one random draw. */
  readonly work: number;
}

/** `mean-only` leaves out how the variances depend on the parameters, which is cheaper. */
export type GradientKind = 'full' | 'mean-only';

/** How a surrogate learns from the likelihoods that a chain has paid for. Its memory is plain data, kept in the chain's state. */
export interface Learner<Memory> {
  /** Makes a memory for a geometry, keeping what is still of use in an earlier one. */
  start(geometry: Geometry, earlier?: Memory): Memory;
  /** Takes in one evaluation, whose estimate may be zero. It may change the memory in place; only the one returned is used again. */
  learn(memory: Memory, point: Point, logLikelihood: number, noisy: boolean): Memory;
}

/** A cheap stand-in for the likelihood: a pure function of the point and the memory. */
export interface Surrogate<Memory = unknown> {
  evaluate(point: Point, memory: Memory, gradient?: GradientKind): Guess;
  readonly learner?: Learner<Memory>;
}
