import type { Series } from './data.js';
import type { Cloud, LinearGaussianSystem, Tally } from './model.js';
import type { Noise, Rng, StoredNoise, StreamKey } from './random.js';

/** Exact means exact for the model's stated dynamics and step. */
export type Exactness = 'exact' | { readonly approximate: string };

export interface Estimate extends Readonly<Tally> {
  /** -Infinity for an estimate of zero, which is an ordinary result, and for an abandoned run. */
  readonly logLikelihood: number;
  /** The row at which every weight vanished. */
  readonly collapsedAt?: number;
  /** From a weighted filter: the log of a factor of the likelihood that `logLikelihood` leaves out, to weight the draw with. */
  readonly logWeight?: number;
}

export interface EstimateLimits {
  /** The run may be abandoned once its log-likelihood is certain to end below this. */
  readonly floor?: number;
  /** Lowers the model's event limit. It changes the likelihood, so it serves only to search for a start. */
  readonly eventLimit?: number;
  /** Asks for the likelihood of the first rows alone. */
  readonly rows?: number;
}

/** What the particles predicted for a column at the row where a filter collapsed. */
export interface Miss {
  readonly column: number;
  readonly observed: number;
  /** The range of the predictions; NaN if no particle reached the row. */
  readonly least: number;
  readonly greatest: number;
}

/** A filter run in detail, row by row. Rows after a collapse hold NaN. */
export interface FilterTrace extends Estimate {
  readonly increments: Float64Array;
  /** The effective number of particles after weighting. Absent for a filter without particles. */
  readonly ess?: Float64Array;
  readonly misses?: readonly Miss[];
}

/** The states of one trajectory at the times of the rows: `path[row][state]`. */
export type Path = readonly Float64Array[];

/** A run that stopped after some rows, as plain data. */
export interface PausedRun extends Estimate {
  readonly rows: number;
  readonly memory: unknown;
}

/** A log-likelihood estimate that is a smooth function of the parameters and of standard normals. */
export interface SmoothEstimator {
  readonly normals: number;
  /** Writes the gradient in `theta` and in the normals. They mean nothing where the estimate is zero. */
  evaluate(theta: Float64Array, normals: Float64Array, byTheta: Float64Array, byNormals: Float64Array): Estimate;
  path?(theta: Float64Array, normals: Float64Array, rng: Rng): Path;
}

/** A likelihood estimator: a pure function of the parameters and the noise. */
export interface Estimator {
  /** False when the estimate is the likelihood itself, whatever the noise. */
  readonly noisy: boolean;
  estimate(theta: Float64Array, noise: Noise, limits?: EstimateLimits): Estimate;
  /** The noise that the last run read. Only an estimator made as `movable` has it, and only such a one takes moved noise. */
  keepNoise?(): StoredNoise;
  /** Repeats the run that `estimate` makes with the same arguments, in detail. */
  trace?(theta: Float64Array, noise: Noise): FilterTrace;
  /**
   * The latent path that belongs to that same run. With the parameters and noise of a chain's
   * state it is a draw from the joint posterior.
   */
  path?(theta: Float64Array, noise: Noise): Path;
  /**
   * Gives what `estimate` gives for the first `rows` rows, but goes on from an earlier run with the same
   * parameters and key. That run may have been made on a series that held only its rows.
   */
  extend?(theta: Float64Array, noise: StreamKey, rows: number, earlier?: PausedRun): PausedRun;
  /**
   * Makes the run that `estimate` makes, and writes a gradient in `theta`. For a known likelihood it is
   * the true one. For an estimated one it need only be a function of the parameters and the noise.
   */
  gradient?(theta: Float64Array, noise: Noise, out: Float64Array): Estimate;
  readonly smooth?: SmoothEstimator;
  /** Turns to other data of the same model and keeps its memory, which makes a panel's many units cheap. */
  bind?(series: Series): void;
}

/** Fills `ancestors` so that particle i has `ancestors.length · weights[i] / total` children on average. */
export type Resampler = (weights: Float64Array, total: number, ancestors: Int32Array, rng: Rng) => void;

/** Turns derivatives in the children's states and log weights into those in the parents', in place. */
export type ResamplingPullBack = (byStates: readonly Float64Array[], byLogWeights: Float64Array) => void;

/** The particles on which a relaxed resampler works in place. */
export interface RelaxedCloud {
  readonly states: readonly Float64Array[];
  /** The parents' sum to 1 as weights. The children's are 0 for an even share. */
  readonly logWeights: Float64Array;
  /** Each child's parent, or the one that it takes most from. */
  readonly ancestors: Int32Array;
}

/** A resampling through which derivatives pass. It may leave uneven weights, or make new states. */
export type RelaxedResampler = (cloud: RelaxedCloud, key: StreamKey) => ResamplingPullBack;

/** A linear-Gaussian system that can differentiate its own likelihood. */
export interface DifferentiableGaussianSystem extends LinearGaussianSystem {
  /** Writes the gradient and returns the log-likelihood that it belongs to, which may have lost digits, or be NaN. */
  gradient?(theta: Float64Array, out: Float64Array): number;
}

/** Fills `order` with the particles, so that neighbours in it have close states. */
export type Ordering = (cloud: Cloud, order: Int32Array) => void;
