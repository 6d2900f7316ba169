import type { Estimator, KernelState, PausedRun, Point, StreamKey } from '@motes/core';

/** The log-likelihood of one rung, at some parameters and noise. */
export interface Level {
  readonly logLikelihood: number;
  readonly collapsedAt?: number;
  /** The run that gave it, if that can go on to the next rung. */
  readonly run?: PausedRun;
}

export interface LevelRequest {
  readonly estimator: Estimator;
  readonly point: Point;
  readonly noise: StreamKey;
  /** The level may be given as zero if it is below this. */
  readonly floor?: number;
  /** The same point and noise on the rung below. */
  readonly below?: Level;
}

/**
 * Likelihoods that lead from the prior, which is rung 0, to the posterior. Each is a pure function of the parameters
 * and a key, so the pair is one static unknown, and every rung is an ordinary target for it.
 */
export interface Ladder {
  readonly rungs: number;
  /** Whether to resample and move at the top of each rung, however even the weights. */
  readonly alwaysMoves: boolean;
  level(rung: number, request: LevelRequest): Level;
}

/** A distinct member of a population. Its copies would make the very same runs, so they are one, with more weight. */
export interface Climber extends Pick<KernelState, 'position' | 'logPrior' | 'noise'> {
  readonly logWeight: number;
  /** Its log-likelihood on the rung below. It means nothing once the heat is 1. */
  readonly below: number;
  readonly level: Level;
}

/** The log-likelihood between two rungs. */
export function blended(below: number, above: number, heat: number): number {
  return heat === 1 ? above : (1 - heat) * below + heat * above;
}
