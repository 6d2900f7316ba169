import type { DataColumn, Rng, TimeAxis } from '@motes/core';

type Named<Name extends string> = Record<Name, number>;

/** What each function of a model is given. */
export interface Moment<Parameter extends string, Column extends string> {
  readonly theta: Readonly<Named<Parameter>>;
  /** The time of the row, or of the start. */
  readonly time: number;
  /** The row's observations and covariates; NaN where a cell is blank, or is about to be simulated. */
  readonly data: Readonly<Named<Column>>;
  /** The only source of randomness that keeps a fit exact and repeatable. */
  readonly rng: Rng;
}

/** A model as plain functions. Slower than model text, but free to do anything. */
export interface ModelDefinition<
  Parameter extends string,
  State extends string,
  Observed extends string,
  Covariate extends string,
> {
  readonly name?: string;
  /** Default: the column `time`, from 0. */
  readonly time?: TimeAxis;
  /** For a panel: the column that names each row's unit. The functions then describe one unit. */
  readonly unit?: string;
  /** Each prior as in the model language, such as `Gamma(shape = 2, rate = 1)`. */
  readonly parameters: Readonly<Record<Parameter, string>>;
  /** Joint constraints on the parameters, such as `beta > gamma`. */
  readonly require?: readonly string[];
  /** Quantities to report with the draws. */
  readonly derived?: Readonly<Record<string, (theta: Readonly<Named<Parameter>>) => number>>;
  readonly states: readonly State[];
  /** The observed columns, and the values that each may hold. */
  readonly observed: Readonly<Record<Observed, DataColumn['values']>>;
  readonly covariates?: readonly Covariate[];
  /** Promises that `initial` and `advance` draw nothing, so that one run gives the likelihood itself. */
  readonly deterministic?: boolean;
  initial(moment: Moment<Parameter, Observed | Covariate>): Named<State>;
  /** Changes `state` from the time `from` to the row's. */
  advance(state: Named<State>, moment: Moment<Parameter, Observed | Covariate> & { readonly from: number }): void;
  /** The log density of the row's observations. It is not called for a row that has none. */
  logDensity?(state: Readonly<Named<State>>, moment: Moment<Parameter, Observed | Covariate>): number;
  /** Draws the observations. Without it there are no predictive draws. */
  observe?(state: Readonly<Named<State>>, moment: Moment<Parameter, Observed | Covariate>): Named<Observed>;
}

export type AnyDefinition = ModelDefinition<string, string, string, string>;
