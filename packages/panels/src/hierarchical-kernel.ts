import type { Geometry, Kernel, KernelState, Path, Rng, StepInfo } from '@motes/core';
import { total } from '@motes/math/internal';
import { effectStates } from './conditional-model.js';
import { type EffectTuning, EffectUpdates } from './effect-updates.js';
import { effectsOf, type HierarchyState } from './hierarchy.js';
import { graphOf, type Panel, reportedUnits } from './panel.js';
import { type ParameterRound, type ParameterTuning, ParameterUpdates } from './parameter-updates.js';
import type { TermShape } from './term-shapes.js';
import type { UnitStates } from './unit-states.js';

export interface SweepState<Latent> extends HierarchyState {
  logLikelihood: number;
  readonly units: Latent;
  readonly effectTuning: EffectTuning;
  readonly parameterTuning: ParameterTuning;
  readonly shapes?: readonly (TermShape | undefined)[];
}

/** In a sweep, where the terms have shapes. */
const REDRAWS = 3;

/** Metropolis within Gibbs on the parameters, the effects, and what is latent in each unit: a filter's noise, or a path. */
export class HierarchicalKernel<Latent> implements Kernel<SweepState<Latent>> {
  private readonly effectUpdates: EffectUpdates;
  private readonly parameterUpdates: ParameterUpdates;
  /** The units whose effects go with the draws. */
  private readonly reported: readonly number[];

  /** @param holds see {@link ParameterUpdates}. Such terms are cheap or have moves of their own, and get no shapes. */
  constructor(
    private readonly panel: Panel,
    readonly states: UnitStates<Latent>,
    private readonly holds = false,
  ) {
    this.effectUpdates = new EffectUpdates(panel);
    this.parameterUpdates = new ParameterUpdates(panel, panel.conditional.populationParameters, holds);
    this.reported = reportedUnits(graphOf(panel.model), panel.series);
  }

  private firstState({ position, logPrior, noise }: KernelState, geometry: Geometry, rng: Rng): SweepState<Latent> {
    const { units: count, laws } = this.panel;
    const units = this.states.first();
    const arrays = {
      effects: new Float64Array(count * laws.size),
      terms: new Float64Array(count),
      keys: new Int32Array(4 * count),
    };
    const state = { position, logPrior, noise, ...arrays };
    const effectTuning = this.effectUpdates.start(state, this.states.term(units), rng);
    return {
      ...state,
      logLikelihood: 0,
      units,
      effectTuning,
      parameterTuning: this.parameterUpdates.start(state, geometry, this.states.term(units)),
    };
  }

  /** The geometry is that of the marginal posterior, so it serves only until the moves have learnt their own. */
  init(point: KernelState, geometry: Geometry, rng: Rng): SweepState<Latent> {
    const state = 'effectTuning' in point ? (point as SweepState<Latent>) : this.firstState(point, geometry, rng);
    this.states.tune(state, state.units, rng);
    const parameterTuning = this.parameterUpdates.reshape(state, state.parameterTuning, this.states.term(state.units));
    // Shapes are fitted around where the units have been, so a first state has none.
    const shapes =
      state === point && !this.holds
        ? this.effectUpdates.shapes(state, state.effectTuning, this.states.term(state.units), rng)
        : undefined;
    return { ...state, parameterTuning, ...(shapes?.length && { shapes }), logLikelihood: total(state.terms) };
  }

  /** Updates all that is latent, given the parameters. */
  updateUnits(state: SweepState<Latent>, rng: Rng): void {
    const { states, panel } = this;
    states.update?.(state, state.units, rng);
    if (panel.laws.size > 0 || states.noisy)
      this.effectUpdates.sweep(state, state.effectTuning, states.term(state.units), rng, Boolean(state.shapes));
    else for (let unit = 0; unit < panel.units; unit++) state.keys.set(rng.key(), 4 * unit);
  }

  /** Tunes those updates from the last one. */
  adaptUnits(state: SweepState<Latent>): SweepState<Latent> {
    this.states.learn?.(state.units);
    return { ...state, effectTuning: this.effectUpdates.learn(state, state.effectTuning) };
  }

  step(state: SweepState<Latent>, rng: Rng): { state: SweepState<Latent>; info: StepInfo } {
    this.updateUnits(state, rng);
    for (let done = 0; state.shapes && done < REDRAWS; done++) {
      // The spreads follow the effects at no term's cost, so each draw meets new ones.
      if (done > 0) this.parameterUpdates.followEffects(state, state.parameterTuning, rng);
      this.effectUpdates.redraw(state, state.shapes, this.states.term(state.units), rng);
    }
    const info = this.parameterUpdates.sweep(state, state.parameterTuning, this.states.term(state.units), rng);
    state.logLikelihood = total(state.terms);
    return { state, info };
  }

  adapt(state: SweepState<Latent>, info: StepInfo): SweepState<Latent> {
    const term = this.states.term(state.units);
    const parameterTuning = this.parameterUpdates.learn(state, state.parameterTuning, info as ParameterRound, term);
    return { ...this.adaptUnits(state), parameterTuning };
  }

  path(state: SweepState<Latent>): Path {
    const { model, series, conditional, laws } = this.panel;
    const rows = this.states.path(state, state.units);
    const starts = series.units?.starts ?? [0, rows.length];
    const joined = Array.from(state.terms.keys()).flatMap((unit) =>
      conditional.withEffects(rows.slice(starts[unit], starts[unit + 1]), effectsOf(state.effects, laws.size, unit)),
    );
    // Effects that stand for the initial state come last.
    return joined.map((states) => states.subarray(0, model.states.length));
  }

  quantities({ effects }: SweepState<Latent>): number[] {
    const { model, laws } = this.panel;
    return effectStates(graphOf(model)).flatMap((_, k) => this.reported.map((unit) => effects[unit * laws.size + k]));
  }
}
