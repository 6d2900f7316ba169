import type { Estimate, FilterContext, Path, PluginInfo, Rng } from '@motes/core';

/** A normal law for each state at one row. */
export interface Marginals {
  readonly means: Float64Array;
  readonly sds: Float64Array;
}

/** The law of the states given all the data. It is valid until the smoother's next run. */
export interface Smoothed {
  /** Of the forward pass. If it is zero, nothing else may be used. */
  readonly estimate: Estimate;
  /** Present if the law is known exactly. */
  readonly marginals?: readonly Marginals[];
  paths(count: number, rng: Rng): Path[];
}

export type Smoother = (theta: Float64Array, rng: Rng) => Smoothed;

export interface SmootherPlugin<Parsed = unknown> extends PluginInfo<Parsed> {
  readonly kind: 'smoother';
  /** The series is of one unit. */
  create(context: Omit<FilterContext<Parsed>, 'movable'>): Smoother;
}

declare module '@motes/core' {
  interface PluginKinds {
    smoother: SmootherPlugin;
  }
}
