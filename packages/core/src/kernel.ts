import type { Estimator, Path } from './estimator.js';
import type { ParameterSpace } from './model.js';
import type { Rng, StoredNoise, StreamKey } from './random.js';

/** A posterior: a prior and a likelihood that may be estimated. */
export interface Target {
  readonly parameters: Pick<ParameterSpace, 'names' | 'constrain' | 'pullBack'>;
  readonly estimator: Estimator;
}

/** What every kernel's state holds. All of a state must be plain data: numbers, text, arrays and typed arrays. */
export interface KernelState {
  readonly position: Float64Array;
  readonly logPrior: number;
  /** The estimate that was accepted. It is never drawn again. */
  readonly logLikelihood: number;
  /** The noise that gave that estimate. */
  readonly noise: StreamKey;
  /** For a correlated method: the normals that gave it. */
  readonly stored?: StoredNoise;
  /** For a method on a smooth estimator: the normals that gave it, in place of `noise`. */
  readonly normals?: Float64Array;
  /** For a weighted method: the log of the draw's importance weight. */
  readonly logWeight?: number;
}

export interface StepInfo {
  readonly outcome: 'accepted' | 'rejected' | 'outside-prior' | 'filter-collapsed';
  /** Whether a Hamiltonian trajectory was cut short by an exploding error in its energy. */
  readonly divergent?: boolean;
}

/** The shape of the posterior in unconstrained space, as warm-up has learnt it from all chains. */
export interface Geometry {
  readonly mean: Float64Array;
  /** Stored by rows. A kernel that starts itself gets the diagonal alone if there are more than 50 parameters. */
  readonly covariance: Float64Array;
  /** How many steps of one chain this knowledge is worth. */
  readonly weight: number;
  /** Positions that the chains visited, one after another, once they agree. */
  readonly draws?: Float64Array;
}

/** A Markov kernel that leaves its target invariant. */
export interface Kernel<State extends KernelState = KernelState> {
  /** A chain's first state, where the method `startsItself`. */
  start?(rng: Rng): State;
  /** Starts from an evaluated point. Warm-up calls it again whenever the geometry or the estimator changes. */
  init(point: KernelState, geometry: Geometry, rng: Rng): State;
  /** It may change the arrays of the state that it is given, which is not used again. */
  step(state: State, rng: Rng): { readonly state: State; readonly info: StepInfo };
  /** Learns from a step. It is called in warm-up only, so the kept draws come from one fixed kernel. */
  adapt?(state: State, info: StepInfo): State;
  /** The latent path that goes with a state. Without this, the estimator finds it again from the state's noise. */
  path?(state: State): Path;
  /** The values of the method's own quantities, in the order in which its plugin names them. */
  quantities?(state: State): ArrayLike<number>;
}
