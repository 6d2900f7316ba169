import type { Path } from './estimator.js';
import type { Rng, StreamKey } from './random.js';

/** One of a population's equally weighted draws. */
export interface Member {
  readonly theta: Float64Array;
  /** NaN if the method has none. */
  readonly logLikelihood: number;
  /** The key with which the filter gives this draw's latent path. */
  readonly noise?: StreamKey;
  /** Otherwise the path itself, with NaN in the rows that the method does not keep. */
  readonly path?: Path;
}

export interface PopulationResult {
  /** Relatives are neighbours, so that the autocorrelation shows how little they differ. */
  readonly members: readonly Member[];
  /** The log of an estimate of the marginal likelihood. */
  readonly logEvidence?: number;
  /** From a maximiser, whose members are not posterior draws but bootstrap replicates of this point. */
  readonly maximum?: { readonly theta: Float64Array; readonly logLikelihood: number };
  readonly notes?: readonly string[];
  readonly warnings?: readonly string[];
}

/**
 * A method that runs from a beginning to an end, where a kernel could go on for ever. A fit runs one
 * independent population for each chain, and judges them by how well they agree. A state must be plain data.
 */
export interface PopulationSampler<State = unknown> {
  start(rng: Rng): State;
  /** One short step. It may change the arrays of the state that it is given, which is not used again. */
  step(state: State, rng: Rng): State;
  /** From 0 to 1, and 1 only when no step is left. For a method that works row by row, more rows lower it again. */
  progress(state: State): number;
  /** About `count` draws. It leaves the state as it is. */
  result(state: State, count: number, rng: Rng): PopulationResult;
}
