import type { DataSchema, Location } from '@motes/core';
import type { Expr, Site } from './graph/expr.js';
import type { Law } from './laws/law.js';

/** What happens to a state that a step takes out of its domain. */
export const BOUNDARY_RULES = ['clamp', 'reject', 'free'] as const;
export type BoundaryRule = (typeof BOUNDARY_RULES)[number];

/** How a covariate runs between rows: the earlier row's value, a straight line, the later row's value, or one value for the whole unit. */
export const INTERPOLATIONS = ['constant', 'linear', 'backward', 'unit'] as const;
export type Interpolation = (typeof INTERPOLATIONS)[number];

export interface DynamicsSettings {
  readonly id: string;
  readonly step?: number;
  /** The most events of one particle between two rows, or in one step if there are steps. */
  readonly eventLimit: number;
  readonly boundary: BoundaryRule;
  readonly at?: Location;
}

export interface ParameterNode {
  readonly name: string;
  readonly prior: Law;
  readonly site: Site;
}

export interface StateNode {
  readonly name: string;
  /** In parameters, covariates and draws; it refers to no state. */
  readonly initial: Expr;
  readonly domain: readonly [number, number];
  /** Whether reactions change it. */
  readonly species: boolean;
  /**
   * For an effect of a unit, which nothing moves: its law, in parameters, covariates of the unit and other effects
   * (as states). `initial` is a draw from it, and other initial values that read the effect share that draw.
   */
  readonly effect?: Law;
  readonly site: Site;
}

export interface ReactionNode {
  /** How many of each state one firing needs. */
  readonly reactants: ReadonlyMap<number, number>;
  /** The net change in each state, without zeros. The reaction's tally, if it has one, is among them. */
  readonly change: ReadonlyMap<number, number>;
  readonly hazard: Expr;
  readonly site: Site;
}

/** d state = drift · dt + Σ noise[k] · dW_k. */
export interface EquationNode {
  readonly state: number;
  readonly drift: Expr;
  readonly noise: ReadonlyMap<number, Expr>;
  readonly site: Site;
}

/** The value of a state after one step of discrete time. */
export interface UpdateNode {
  readonly state: number;
  readonly value: Expr;
  readonly site: Site;
}

/** Sets states at the moment when a test turns from false to true. */
export interface EventNode {
  readonly test: Expr;
  readonly values: ReadonlyMap<number, Expr>;
  /** Whether a test that holds at the start leaves the event unfired. */
  readonly later: boolean;
  /** The hidden state that keeps whether the test held. */
  readonly memory: number;
  readonly site: Site;
}

export type ObservationNode = { readonly column: number; readonly site: Site } & (
  | { readonly law: Law }
  | { readonly law?: undefined; readonly exact: Expr }
);

/** A hidden state that observations or events read, numbered after the declared ones. */
export interface TallyNode {
  readonly name: string;
  /** Whether it restarts from zero after each row. */
  readonly restarts: boolean;
}

/** A whole model, with every index written out. */
export interface ModelGraph {
  readonly schema: DataSchema;
  readonly dynamics: DynamicsSettings;
  readonly constants: ReadonlyMap<string, number>;
  readonly parameters: readonly ParameterNode[];
  /** The parameters, ordered so that each prior refers only to earlier ones. */
  readonly priorOrder: readonly number[];
  readonly constraints: readonly { readonly holds: Expr; readonly site: Site }[];
  readonly derived: readonly { readonly name: string; readonly value: Expr; readonly site: Site }[];
  readonly states: readonly StateNode[];
  readonly tallies: readonly TallyNode[];
  readonly reactions: readonly ReactionNode[];
  readonly equations: readonly EquationNode[];
  readonly updates: readonly UpdateNode[];
  /** Named expressions that a simulation reports. */
  readonly outputs: readonly { readonly name: string; readonly value: Expr }[];
  readonly events: readonly EventNode[];
  readonly observations: readonly ObservationNode[];
  /** The covariates, by schema column. */
  readonly covariates: ReadonlyMap<number, { readonly interpolation?: Interpolation; readonly site: Site }>;
}
