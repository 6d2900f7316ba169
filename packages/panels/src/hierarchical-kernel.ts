import type { Estimator, Geometry, Kernel, KernelState, Path, Rng, StepInfo } from '@motes/core';
import { variance } from '@motes/math';
import type { ConditionalModel } from './conditional-model.js';
import { type EffectTuning, EffectUpdates } from './effect-updates.js';
import {
  effectsOf,
  type Hierarchy,
  type HierarchyState,
  keyOf,
  total,
  type UnitTerm,
  unitParameters,
} from './hierarchy.js';
import { type ParameterRound, type ParameterTuning, ParameterUpdates } from './parameter-updates.js';
import { UNIT_WORK, type UnitFilters } from './unit-filters.js';

interface State extends HierarchyState {
  logLikelihood: number;
  /** How often each unit's particles have been doubled. */
  readonly doublings: Uint8Array;
  readonly effectTuning: EffectTuning;
  readonly parameterTuning: ParameterTuning;
}

/** A unit's particles are doubled while the variance of its log term, over some runs, is above the limit. */
const NOISE = { limit: 0.6, runs: 12, mostDoublings: 8 };

/** Metropolis within Gibbs on the parameters, the effects, and the noise of each unit's filter. */
export class HierarchicalKernel implements Kernel<State> {
  private readonly effectUpdates: EffectUpdates;
  private readonly parameterUpdates: ParameterUpdates;
  private readonly filters: UnitFilters[];

  /** @param reported the units whose effects go with the draws */
  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly conditional: ConditionalModel,
    private readonly createFilters: (doublings: number) => UnitFilters,
    private readonly reported: readonly number[],
  ) {
    this.effectUpdates = new EffectUpdates(hierarchy);
    this.parameterUpdates = new ParameterUpdates(hierarchy, conditional.populationParameters);
    this.filters = [createFilters(0)];
  }

  private withFilter<Result>(doublings: Uint8Array, unit: number, use: (filter: Estimator) => Result): Result {
    this.filters[doublings[unit]] ??= this.createFilters(doublings[unit]);
    return this.filters[doublings[unit]].with(unit, use);
  }

  private termOf(doublings: Uint8Array): UnitTerm {
    return (unit, theta, key, limits) => {
      const estimate = this.withFilter(doublings, unit, (filter) => filter.estimate(theta, key, limits));
      this.hierarchy.spend({ ...estimate, work: estimate.work + UNIT_WORK });
      return estimate;
    };
  }

  private parametersOf(state: HierarchyState, unit: number): Float64Array {
    const theta = unitParameters(this.hierarchy, state.position);
    theta.set(effectsOf(state.effects, this.hierarchy.laws.size, unit), state.position.length);
    return theta;
  }

  /** Gives each unit the particles that it needs where it is now, and a new term if their number changes. */
  private chooseParticles(state: State, rng: Rng): void {
    const { doublings } = state;
    const term = this.termOf(doublings);
    for (const [unit, before] of doublings.entries()) {
      const theta = this.parametersOf(state, unit);
      for (doublings[unit] = Math.max(0, before - 1); ; doublings[unit]++) {
        const keys = Array.from({ length: NOISE.runs }, () => rng.key());
        const logs = keys.map((key) => term(unit, theta, key).logLikelihood);
        // Fewer particles than before must be clearly enough, or chance would wear the number down.
        const limit = doublings[unit] < before ? NOISE.limit / 2 : NOISE.limit;
        if (!(variance(logs) <= limit) && doublings[unit] < NOISE.mostDoublings) continue;
        const run = logs.findIndex((log) => log > -Infinity);
        if (run < 0) doublings[unit] = before;
        if (doublings[unit] === before) break;
        state.terms[unit] = logs[run];
        state.keys.set(keys[run], 4 * unit);
        break;
      }
    }
  }

  private firstState({ position, logPrior, noise }: KernelState, geometry: Geometry, rng: Rng): State {
    const { units, laws } = this.hierarchy;
    const doublings = new Uint8Array(units);
    const arrays = {
      effects: new Float64Array(units * laws.size),
      terms: new Float64Array(units),
      keys: new Int32Array(4 * units),
    };
    const state = { position, logPrior, noise, ...arrays };
    const effectTuning = this.effectUpdates.start(state, this.termOf(doublings), rng);
    return {
      ...state,
      logLikelihood: 0,
      doublings,
      effectTuning,
      parameterTuning: this.parameterUpdates.start(state, geometry),
    };
  }

  /** The geometry is that of the marginal posterior, so it serves only until the moves have learnt their own. */
  init(point: KernelState, geometry: Geometry, rng: Rng): State {
    const state = 'effectTuning' in point ? (point as State) : this.firstState(point, geometry, rng);
    if (this.filters[0].first.noisy) this.chooseParticles(state, rng);
    state.logLikelihood = total(state.terms);
    return state;
  }

  step(state: State, rng: Rng): { state: State; info: StepInfo } {
    const term = this.termOf(state.doublings);
    const isLatent = this.hierarchy.laws.size > 0 || this.filters[0].first.noisy;
    if (isLatent) this.effectUpdates.sweep(state, state.effectTuning, term, rng);
    else for (let unit = 0; unit < this.hierarchy.units; unit++) state.keys.set(rng.key(), 4 * unit);
    const info = this.parameterUpdates.sweep(state, state.parameterTuning, term, rng);
    state.logLikelihood = total(state.terms);
    return { state, info };
  }

  adapt(state: State, info: StepInfo): State {
    return {
      ...state,
      effectTuning: this.effectUpdates.learn(state, state.effectTuning),
      parameterTuning: this.parameterUpdates.learn(state, state.parameterTuning, info as ParameterRound),
    };
  }

  path(state: State): Path {
    return Array.from(state.terms.keys()).flatMap((unit) => {
      const theta = this.parametersOf(state, unit);
      const path = this.withFilter(state.doublings, unit, (filter) => filter.path?.(theta, keyOf(state, unit)) ?? []);
      return this.conditional.withEffects(path, theta.subarray(state.position.length));
    });
  }

  quantities({ effects }: State): number[] {
    const { size } = this.hierarchy.laws;
    return Array.from({ length: size }, (_, k) => this.reported.map((unit) => effects[unit * size + k])).flat();
  }
}
