import type { Kernel, KernelState, Model, Rng, Series } from '@motes/core';

/** An update of some of the values that leaves their joint posterior invariant. It changes them in place. */
export interface GibbsBlock<Values, Tuning = unknown> {
  /** What it learns in warm-up, as plain data. */
  tuning?(values: Values): Tuning;
  update(values: Values, rng: Rng, tuning: Tuning): void;
  /** Called after each sweep of warm-up. */
  adapt?(tuning: Tuning, values: Values): void;
}

/**
 * A model's own sampler, bound to data. `Values` is plain data that holds every unknown. One sweep serves many
 * chains in turn, so whatever it keeps outside the values must be worked out afresh in each sweep.
 */
export interface Sweep<Values = unknown> {
  /** Should differ from chain to chain, so that R-hat can show trouble. */
  start(rng: Rng): Values;
  readonly blocks: readonly GibbsBlock<Values>[];
  /** The counted work of one sweep, in units of about one random draw. */
  readonly work: number;
  /** The draw as it is reported and diagnosed. Called after the start and after each sweep. */
  describe(values: Values): Pick<KernelState, 'position' | 'logPrior' | 'logLikelihood'>;
  /** In the order of the model's `sweepQuantities`. */
  quantities?(values: Values): ArrayLike<number>;
  /** Called after each sweep once warm-up is over, to add to summaries that the values hold. */
  record?(values: Values, rng: Rng): void;
}

/** A model that supplies the blocks of `gibbs`. */
export interface GibbsModel extends Model {
  sweep(series: Series): Sweep;
  /** Names of what is reported with each draw besides the parameters. */
  readonly sweepQuantities?: readonly string[];
}

export const hasSweep = (model: Model): model is GibbsModel => 'sweep' in model;

export interface SweepState<Values = unknown> extends KernelState {
  readonly values: Values;
  readonly tunings: readonly unknown[];
  /** Whether the last sweep was one of warm-up. */
  readonly warming: boolean;
}

export type SweepKernel<Values> = Kernel<SweepState<Values>> &
  Required<Pick<Kernel<SweepState<Values>>, 'start' | 'adapt'>>;

/** Updates the blocks in turn. They tune themselves, so it has no use for a geometry. */
export function sweepKernel<Values>(sweep: Sweep<Values>, spend?: (work: number) => void): SweepKernel<Values> {
  const { blocks } = sweep;
  return {
    start(rng) {
      const values = sweep.start(rng);
      const tunings = blocks.map((block) => block.tuning?.(values) ?? null);
      return { ...sweep.describe(values), noise: rng.key(), values, tunings, warming: true };
    },
    init: (state) => state as SweepState<Values>,
    step({ values, tunings, warming, noise }, rng) {
      for (const [k, block] of blocks.entries()) block.update(values, rng, tunings[k]);
      if (!warming) sweep.record?.(values, rng);
      spend?.(sweep.work);
      const state = { ...sweep.describe(values), noise, values, tunings, warming: false };
      return { state, info: { outcome: 'accepted' } };
    },
    adapt(state) {
      for (const [k, block] of blocks.entries()) block.adapt?.(state.tunings[k], state.values);
      return { ...state, warming: true };
    },
    quantities: ({ values }) => sweep.quantities?.(values) ?? [],
  };
}
