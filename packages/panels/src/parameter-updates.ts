import type { Estimate, Geometry, Point, Rng, StepInfo } from '@motes/core';
import { acceptanceLevel, locate, metropolis } from '@motes/mcmc';
import type { Coordinates } from './effect-laws.js';
import {
  effectsOf,
  type Hierarchy,
  type HierarchyState,
  keyOf,
  LAW_WORK,
  logPopulation,
  total,
  type UnitTerm,
} from './hierarchy.js';
import {
  firstMoments,
  firstWalk,
  type Moments,
  regress,
  type Trial,
  updateMoments,
  updateWalk,
  type Walk,
  walkStep,
} from './learning.js';

/**
 * `centred` holds the effects and moves the population's parameters, which needs no term. It mixes where the data fix
 * each unit well. The others move all parameters and cost every term. `standard` carries the effects with their laws,
 * and mixes where the data say little of each unit. `free` shifts all units' effects alike, as their mean has been
 * seen to follow the parameters, which runs along the ridge between an intercept and the effects added to it.
 */
type Kind = 'centred' | Coordinates;

export interface ParameterTuning {
  readonly walks: Readonly<Record<Kind, Walk>>;
  /** Of the position, and then of the units' mean of each continuous effect in free coordinates. */
  readonly joint: Moments;
}

export interface ParameterRound extends StepInfo {
  readonly trials: Readonly<Record<Kind, readonly Trial[]>>;
}

const STEP_WORK = 1500;
/** Centred steps in a sweep: enough for a nearly new draw, unless the parameters are many. */
const centredSteps = (dimension: number): number => Math.min(4 * dimension, 24);

/** Updates the parameters given the keys of all units' terms. With the noise held, it hardly grows with the units. */
export class ParameterUpdates {
  private readonly kinds: readonly Coordinates[];

  /** @param population the parameters that no term reads */
  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly population: readonly number[],
  ) {
    const { parameters, laws } = hierarchy;
    const carries = laws.continuous.length > 0;
    this.kinds = [
      ...(population.length < parameters.names.length ? (['free'] as const) : []),
      ...(carries ? (['standard'] as const) : []),
    ];
  }

  private pointOf({ position }: HierarchyState): Point {
    return locate(this.hierarchy, position) as Point;
  }

  private jointPoint(state: HierarchyState): Float64Array {
    const { laws, units } = this.hierarchy;
    const coordinates = new Float64Array(laws.size);
    const means = laws.continuous.map(() => 0);
    laws.setParameters(this.pointOf(state).theta);
    for (let unit = 0; unit < units; unit++) {
      laws.toCoordinates('free', unit, effectsOf(state.effects, laws.size, unit), coordinates);
      for (let k = 0; k < means.length; k++) means[k] += coordinates[laws.continuous[k]] / units;
    }
    return Float64Array.of(...state.position, ...means);
  }

  start(state: HierarchyState, { covariance }: Geometry): ParameterTuning {
    const dimension = state.position.length;
    const among = (indices: readonly number[]): Float64Array =>
      Float64Array.from(
        indices.flatMap((i) => indices.map((j) => (Math.max(i, j) < dimension ? covariance[i * dimension + j] : 0))),
      );
    const point = this.jointPoint(state);
    const whole = firstWalk(covariance);
    return {
      walks: { centred: firstWalk(among(this.population)), free: whole, standard: whole },
      joint: firstMoments(point, among([...point.keys()])),
    };
  }

  private centred(state: HierarchyState, walk: Walk, rng: Rng): Trial[] {
    const { hierarchy, population } = this;
    let logEffects = logPopulation(hierarchy, this.pointOf(state).theta, state.effects);
    return Array.from({ length: centredSteps(population.length) }, () => {
      const { direction, step } = walkStep(walk, rng);
      const position = state.position.slice();
      for (const [k, index] of population.entries()) position[index] += step[k];
      hierarchy.spend(STEP_WORK);
      const point = locate(hierarchy, position);
      if (!point) return { direction, accepted: false };
      const proposed = logPopulation(hierarchy, point.theta, state.effects);
      const accepted = proposed + point.logPrior - logEffects - state.logPrior > acceptanceLevel(rng);
      if (accepted) [state.position, state.logPrior, logEffects] = [position, point.logPrior, proposed];
      return { direction, accepted };
    });
  }

  /** The effects that go with new parameters, and the log of their density's ratio to the old, Jacobian included. */
  private carry(
    state: HierarchyState,
    kind: Coordinates,
    to: Point,
    shift?: Float64Array,
  ): { effects: Float64Array; logRatio: number } {
    const { laws, units, spend } = this.hierarchy;
    const { size, continuous } = laws;
    const effects = state.effects.slice();
    const coordinates = new Float64Array(size);
    let logRatio = 0;
    laws.setParameters(this.pointOf(state).theta);
    for (let unit = 0; unit < units; unit++) {
      const own = effectsOf(effects, size, unit);
      logRatio -= laws.logDensity(unit, own) + laws.toCoordinates(kind, unit, own, own);
    }
    laws.setParameters(to.theta);
    for (let unit = 0; unit < units && Number.isFinite(logRatio); unit++) {
      const own = effectsOf(effects, size, unit);
      coordinates.set(own);
      if (shift) for (let k = 0; k < shift.length; k++) coordinates[continuous[k]] += shift[k];
      logRatio += laws.fromCoordinates(kind, unit, coordinates, own) + laws.logDensity(unit, own);
      // Effects that have rounded to a bound could not be carried back.
      if (!Number.isFinite(laws.toCoordinates('free', unit, own, coordinates))) logRatio = -Infinity;
    }
    spend(STEP_WORK + 8 * LAW_WORK * effects.length);
    return { effects, logRatio };
  }

  private joint(
    state: HierarchyState,
    kind: Coordinates,
    step: Float64Array,
    joint: Moments,
    term: UnitTerm,
    rng: Rng,
  ): StepInfo['outcome'] {
    const { hierarchy } = this;
    const { parameters, laws, units } = hierarchy;
    const point = locate(
      hierarchy,
      state.position.map((value, k) => value + step[k]),
    );
    if (!point) return 'outside-prior';
    const { effects, logRatio } = this.carry(state, kind, point, kind === 'free' ? regress(joint, step) : undefined);
    if (!Number.isFinite(logRatio)) return 'outside-prior';
    const terms = new Float64Array(units);
    const estimate = (theta: Float64Array): Estimate => {
      const whole = new Float64Array(theta.length + laws.size);
      whole.set(theta);
      for (let unit = 0; unit < units; unit++) {
        whole.set(effectsOf(effects, laws.size, unit), theta.length);
        const part = term(unit, whole, keyOf(state, unit));
        if (part.logLikelihood === -Infinity) return part;
        terms[unit] = part.logLikelihood;
      }
      return { logLikelihood: total(terms), work: 0, exploded: 0, outside: 0 };
    };
    const { position, logPrior, noise } = state;
    const current = { position, logPrior, noise, logLikelihood: total(state.terms) };
    const target = { parameters, estimator: { noisy: false, estimate } };
    const { accepted, outcome } = metropolis(target, current, point, rng, { logCorrection: logRatio });
    if (accepted) Object.assign(state, { position: point.position, logPrior: point.logPrior, effects, terms });
    return outcome;
  }

  /** Its outcome is that of the moves that cost every term, if there are any. */
  sweep(state: HierarchyState, { walks, joint }: ParameterTuning, term: UnitTerm, rng: Rng): ParameterRound {
    const trials: Record<Kind, Trial[]> = { centred: this.centred(state, walks.centred, rng), free: [], standard: [] };
    let outcome: StepInfo['outcome'] =
      this.kinds.length === 0 && trials.centred.some(({ accepted }) => accepted) ? 'accepted' : 'rejected';
    for (const kind of this.kinds) {
      const { direction, step } = walkStep(walks[kind], rng);
      const result = this.joint(state, kind, step, joint, term, rng);
      trials[kind].push({ direction, accepted: result === 'accepted' });
      if (outcome !== 'accepted') outcome = result;
    }
    return { outcome, trials };
  }

  learn(state: HierarchyState, { walks, joint }: ParameterTuning, { trials }: ParameterRound): ParameterTuning {
    const updated = (kind: Kind): Walk => updateWalk(walks[kind], trials[kind]);
    return {
      walks: { centred: updated('centred'), free: updated('free'), standard: updated('standard') },
      joint: updateMoments(joint, this.jointPoint(state)),
    };
  }
}
