import type { Estimate, FilterContext, Path, PluginInfo, Rng } from '@motes/core';

/** A normal law for each state at one row. */
export interface Marginals {
  readonly means: Float64Array;
  readonly sds: Float64Array;
}

export interface DrawnPaths {
  readonly paths: readonly Path[];
  /** The effective number of particles that they pass through, at the row where it is least. Absent without particles. */
  readonly support?: number;
}

/** The law of the states given all the data. It is valid until the smoother's next run. */
export interface Smoothed {
  /** Of the forward pass. If it is zero, nothing else may be used. */
  readonly estimate: Estimate;
  /** Present if the law is known exactly. */
  readonly marginals?: readonly Marginals[];
  draw(count: number, rng: Rng): DrawnPaths;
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
