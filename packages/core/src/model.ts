import type { DataSchema, Series } from './data.js';
import type { Findings, Fitted } from './fitted.js';
import type { Noise, NoiseStore, Rng } from './random.js';

/**
 * Parameters and their prior. `theta` is on the user's scale; a `position` is its image in
 * unconstrained space, where samplers move.
 */
export interface ParameterSpace {
  readonly names: readonly string[];
  /** Functions of the parameters that are reported with the draws. */
  readonly derivedNames: readonly string[];
  /** Writes the parameters at `position` to `theta`. Returns the position's log prior, Jacobian included. */
  constrain(position: Float64Array, theta: Float64Array): number;
  unconstrain(theta: Float64Array): Float64Array;
  /** Given a log-likelihood's gradient in `theta`, writes the gradient in the position of that plus the position's log prior. */
  pullBack?(position: Float64Array, byTheta: Float64Array, out: Float64Array): void;
  /** The log prior density on the user's scale. Joint constraints cut it without renormalising it. NaN if it has no closed form. */
  logPrior(theta: Float64Array): number;
  draw(rng: Rng): Float64Array;
  derive(theta: Float64Array): Float64Array;
}

/** Counts kept while particles move. */
export interface Tally {
  /** Counted work, in units of about one random draw. Tuning uses it in place of the clock. */
  work: number;
  /** Particles given weight zero for meeting the event limit, overflowing or defeating the ODE solver. */
  exploded: number;
  /** Particles given weight zero by the model's own rule for leaving the domain. */
  outside: number;
}

/** Weighted particles, stored one array per quantity. */
export interface Cloud {
  readonly size: number;
  /** The states of each particle: the model's own, then any that it keeps for its observations. */
  readonly width: number;
  readonly logWeights: Float64Array;
  /** The weights as of the last {@link Cloud.weigh}, scaled so that the largest is 1. */
  readonly weights: Float64Array;
  /** The parent of each particle in the next move. */
  readonly ancestors: Int32Array;
  /** The values of one state. The array is valid until the next move. */
  state(index: number): Float64Array;
  /** Fills `weights`. `total` is their sum, and `logTotal` the log of the sum of the unscaled ones. */
  weigh(): { readonly total: number; readonly logTotal: number; readonly ess: number };
}

/** A model bound to data as a Feynman-Kac system: all that the one filter loop needs. */
export interface ParticleSystem {
  readonly cloud: Cloud;
  readonly rows: number;
  /** Present if the system reads its randomness from stored normals. */
  readonly noiseStore?: NoiseStore;
  /** Counts since the last {@link ParticleSystem.start}. */
  readonly tally: Tally;
  /** Draws the initial states, with log weights of zero. `eventLimit` can only lower the model's own. */
  start(theta: Float64Array, noise: Noise, eventLimit?: number): void;
  /** Moves each particle, or its ancestor, to the time of `row`, and adds its log potential to its log weight. */
  advance(row: number, fromAncestors: boolean): void;
  /** An upper bound on any particle's log potential at `row`, or Infinity. */
  ceiling(row: number): number;
  /** Draws each observed column at `row` for every particle. The arrays are valid until the next call. */
  drawObservations?(row: number): readonly Float64Array[];
  /** As `start`, but draws nothing: the caller writes the states and the log weights, and goes on at any row. */
  begin?(theta: Float64Array, noise: Noise, eventLimit?: number): void;
  /** Adds the log density of a row's observations to each log weight, without a move. */
  score?(row: number): void;
  /** The position of its random stream. Setting it after `begin` carries that stream on. */
  stream?: Int32Array;
  /** Turns to other data of the same model. */
  bind?(series: Series): void;
}

/** States that move independently of all others, given the parameters. */
export interface Block {
  /** Where each state of its own clouds lies in the whole model's. */
  readonly states: readonly number[];
  /** The schema columns that observe these states alone. Its systems score only these, and draw them in this order. */
  readonly columns: readonly number[];
  particleSystem(series: Series, size: number): ParticleSystem;
}

export interface Factorisation {
  readonly blocks: readonly Block[];
  /** All the states, with only those columns that observe several blocks. */
  readonly shared: Block;
}

/** The map x ↦ matrix · x + offset + noise · z, with z standard normal. Matrices are stored by rows. */
export interface GaussianMap {
  readonly matrix: Float64Array;
  readonly offset: Float64Array;
  readonly noise: Float64Array;
}

/** A linear-Gaussian model bound to data. Each map is valid until the next call. */
export interface LinearGaussianSystem {
  readonly dimension: number;
  /** The schema column of each row of the observation map. Their noises are independent. */
  readonly observed: readonly number[];
  /** Returns the initial law, as a map whose matrix is zero. */
  start(theta: Float64Array): GaussianMap;
  /** Calls `apply` with each step from the previous row to this one. */
  steps(row: number, apply: (step: GaussianMap) => void): void;
  observation(row: number): GaussianMap;
}

/** Something that a model can do and a method may need. Plugins may add their own. */
export type Ability =
  | 'simulation'
  | 'observation-density'
  | 'linear-gaussian'
  | 'deterministic'
  | 'graph'
  | 'movable-noise'
  | 'blocks'
  | (string & {});

export interface Model {
  readonly name: string;
  readonly schema: DataSchema;
  readonly parameters: ParameterSpace;
  /** The names of the states. A cloud may hold more after them, such as counts of reactions. */
  readonly states: readonly string[];
  /** The process in words. A method that is exact is exact for this process. */
  readonly process: string;
  /** For a family with a sampler of its own: the method that stands for `auto`. */
  readonly method?: string;
  /** The step length, if the law of the process depends on one. */
  readonly step?: number;
  /** The schema columns that hold events counted since the previous row. */
  readonly windowedColumns: readonly number[];
  /** Further quantities that a simulation reports. */
  readonly outputs?: {
    readonly names: readonly string[];
    at(theta: Float64Array, states: Float64Array, time: number): Float64Array;
  };
  /** The nearest states that it could be in. A Gaussian approximation's need not be whole or in their domains. */
  nearest?(states: Float64Array): Float64Array;
  /** Whether an observation's law reads earlier rows of the data. */
  readonly readsEarlierData: boolean;
  /** For a family that several methods can fit: its own tables and figures. */
  findings?(fitted: Fitted): Findings;
  /** Why the model lacks an ability, or undefined if it has it. */
  lacks(ability: Ability): string | undefined;
  /** Needs `simulation`, and `observation-density` if the series holds observations. `movable` needs `movable-noise`. */
  particleSystem(series: Series, size: number, movable?: boolean): ParticleSystem;
  /** Needs `linear-gaussian`. */
  linearGaussian?(series: Series): LinearGaussianSystem;
  /** Needs `blocks`. */
  factorisation?(): Factorisation;
  /** Needs `graph`. A system in which each draw is replaced by its mean. It checks nothing: a fault gives weight zero. */
  meanSystem?(series: Series, size: number): ParticleSystem;
}
