import type { Geometry, KernelState, Tally } from '@motes/core';
import type { PipelineState } from './pipeline/state.js';
import type { PopulationPlan, PopulationsState } from './populations/state.js';
import type { Recipe, Setup } from './recipe.js';
import type { Chain } from './tasks/chain.js';

/** What fixes the draws of a fit, together with the problem. */
export interface FitPlan {
  readonly seed: string;
  readonly chains: number;
  /** What tuning starts from. */
  readonly recipe: Recipe;
  /** Whether the likelihood is estimated. */
  readonly noisy: boolean;
  /** Whether the draws carry importance weights. */
  readonly weighted: boolean;
  /** Whether pilots choose the method. */
  readonly auto: boolean;
  readonly tunesCorrelation: boolean;
  /** Whether the user chose the filter, and the number of particles. */
  readonly fixedFilter: boolean;
  readonly fixedParticles: boolean;
  readonly thin?: number;
  /** Present if the method runs a population in place of each chain. */
  readonly population?: PopulationPlan;
  /** Whether the method is a pipeline of rounds of tasks. */
  readonly pipeline?: boolean;
}

/** When to stop. It can change between a run and its continuation. */
export interface FitGoal {
  readonly ess: number;
  /** For each chain, after warm-up. */
  readonly maxIterations: number;
  /** Run exactly `maxIterations`, whatever the ESS. */
  readonly fixedLength: boolean;
}

export interface Tuned {
  readonly setup: Setup;
  /** What the pilots of `auto` found, in sentences. */
  readonly reasons: readonly string[];
  readonly particles: number;
  /** The variance of the log-likelihood estimate at that many particles, or of the log ratio of two correlated ones. */
  readonly noise: number;
  /** Counted work of one iteration of one chain. */
  readonly workPerIteration: number;
  /** Iterations of one chain for each effective draw. */
  readonly iterationsPerDraw: number;
  readonly geometry: Geometry;
  readonly chains: readonly Chain[];
  /** What tuning did, in sentences. */
  readonly notes: readonly string[];
  /** Doubts that tuning could not clear. */
  readonly warnings: readonly string[];
  readonly warmupIterations: number;
  readonly tuningTally: Readonly<Tally>;
}

export interface WarmupState extends Tuned {
  readonly stage: 'warmup';
  readonly window: number;
  /** The rows kept so far in this window, for each chain. */
  readonly kept: readonly Float64Array[];
  readonly reestimate: boolean;
  /** The best point of each search. */
  readonly peaks: readonly KernelState[];
  /** Raised when a chain sticks, so that a calmer measurement cannot undo the cure. */
  readonly leastParticles: number;
}

export interface SamplingState extends Tuned {
  readonly stage: 'sampling';
  readonly thin: number;
  /** Draws between the first latent paths that are kept, if the method keeps any. */
  readonly pathSpacing: number;
  /** The iteration count at which the diagnostics are next computed. */
  readonly nextCheck: number;
  readonly tally: Readonly<Tally>;
}

/** Tuning found that no affordable number of particles would do. */
export interface HopelessState extends Tuned {
  readonly stage: 'hopeless';
}

/** A fit between two rounds, as plain data. With the draws so far it is a checkpoint. */
export type FitState =
  { readonly stage: 'search' } | WarmupState | SamplingState | HopelessState | PopulationsState | PipelineState;

/** Counted work of a chain between two chances to checkpoint: a fraction of a second. */
export const ROUND_WORK = 2e8;

export function roundLength({ workPerIteration }: Tuned): number {
  return Math.ceil(ROUND_WORK / (workPerIteration + 2000));
}
