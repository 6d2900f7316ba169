import type { Estimate, Geometry, Point, Rng, StepInfo } from '@motes/core';
import { total } from '@motes/math/internal';
import { acceptanceLevel, locate, metropolis } from '@motes/mcmc';
import { ascent, curvatureWalk } from './curvature.js';
import type { Coordinates } from './effect-laws.js';
import {
  allTerms,
  effectsOf,
  type Hierarchy,
  type HierarchyState,
  LAW_WORK,
  logPopulation,
  type UnitTerm,
} from './hierarchy.js';
import {
  firstMoments,
  firstWalk,
  heldSteps,
  type Moments,
  regress,
  type Trial,
  updateMoments,
  updateWalk,
  usualSteps,
  type Walk,
  walkStep,
} from './learning.js';
import { type RidgeTuning, RidgeUpdates, walkAlong } from './ridge-updates.js';

/**
 * `centred` holds the effects and moves the population's parameters, which needs no term. It mixes where the data fix
 * each unit well. The others move all parameters and cost every term. `standard` carries the effects with their laws,
 * and mixes where the data say little of each unit. `free` shifts all units' effects alike, as their mean has been
 * seen to follow the parameters, which runs along the ridge between an intercept and the effects added to it.
 * `held` moves only the parameters that the terms read, and leaves the effects where they are, until warm-up has
 * learnt how they and the hidden states should follow.
 */
type Kind = 'centred' | 'held' | Coordinates;

export interface ParameterTuning {
  readonly walks: Readonly<Record<Kind, Walk>>;
  /** Of the position, and then of the units' mean of each continuous effect in free coordinates. */
  readonly joint: Moments;
  readonly ridge?: RidgeTuning;
}

export interface ParameterRound extends StepInfo {
  readonly trials: Readonly<Record<Kind, readonly Trial[]>>;
}

const STEP_WORK = 1500;
/** From this many parameters on, a walk would take too long to learn its shape, and gets it from the curvature. */
const MANY_HELD = 8;
const MOST_CLIMBS = 4;
/** From this many on, the population's parameters also move singly: all with the effects held, and some with them carried. */
const [MANY_IN_POPULATION, CARRIED_SINGLY] = [8, 3];
/** Centred steps in a sweep: enough for a nearly new draw, unless the parameters are many. */
const centredSteps = (dimension: number): number => Math.min(4 * dimension, 24);

const singleLength = ({ mean, covariance }: Moments, index: number, rng: Rng): number =>
  3 * 0.1 ** rng.uniform() * rng.normal() * Math.sqrt(covariance[index * (mean.length + 1)]);

/** Updates the parameters given the keys of all units' terms. With the noise held, it hardly grows with the units. */
export class ParameterUpdates {
  private readonly kinds: readonly Exclude<Kind, 'centred'>[];
  /** The parameters that the terms read. */
  private readonly read: readonly number[];
  private ridgeUpdates?: RidgeUpdates;

  /**
   * @param population the parameters that no term reads
   * @param holds whether to make `held` moves, which pays where the terms are cheap and smooth
   */
  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly population: readonly number[],
    holds = false,
  ) {
    const { parameters, laws } = hierarchy;
    const carries = laws.continuous.length > 0;
    this.read = [...parameters.names.keys()].filter((index) => !population.includes(index));
    // An effect whose law has a middle and a spread of its own needs no intercept beside it.
    const mayHaveRidge = population.length < 2 * laws.continuous.length && population.length > 0;
    const reads = this.read.length > 0;
    // In one walk with many of the population's parameters, those that the terms read would hardly move.
    holds ||= population.length >= MANY_IN_POPULATION;
    this.kinds = [
      ...(reads && holds ? Array.from({ length: heldSteps(this.read.length) }, () => 'held' as const) : []),
      ...(reads && (mayHaveRidge || !holds) ? (['free'] as const) : []),
      ...(carries && (population.length > 0 || !holds) ? (['standard'] as const) : []),
    ];
  }

  private pointOf({ position }: HierarchyState): Point {
    return locate(this.hierarchy, position) as Point;
  }

  /** For paths with hidden states, or with effects beside many parameters. */
  private ridgeFor({ offsets }: UnitTerm): RidgeUpdates | undefined {
    const { hierarchy, read } = this;
    if (this.ridgeUpdates || !offsets || !this.kinds.includes('held')) return this.ridgeUpdates;
    const besideMany = hierarchy.laws.continuous.length > 0 && read.length >= MANY_HELD;
    if (besideMany || offsets.places.some(({ length }) => length > 0))
      this.ridgeUpdates = new RidgeUpdates(hierarchy, read, offsets.places);
    return this.ridgeUpdates;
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

  start(state: HierarchyState, { covariance }: Geometry, term: UnitTerm): ParameterTuning {
    const dimension = state.position.length;
    const among = (indices: readonly number[]): Float64Array =>
      Float64Array.from(
        indices.flatMap((i) => indices.map((j) => (Math.max(i, j) < dimension ? covariance[i * dimension + j] : 0))),
      );
    const point = this.jointPoint(state);
    const whole = firstWalk(covariance);
    return {
      walks: {
        centred: firstWalk(among(this.population)),
        held: firstWalk(among(this.read)),
        free: whole,
        standard: whole,
      },
      joint: firstMoments(point, among([...point.keys()])),
      ridge: this.ridgeFor(term)?.start(),
    };
  }

  /**
   * Shapes the walk of many `held` parameters by the curvature of their conditional posterior. A state that is far
   * below the peak is first moved up, so this is for warm-up only.
   */
  reshape(state: HierarchyState, tuning: ParameterTuning, term: UnitTerm): ParameterTuning {
    const { hierarchy, read } = this;
    if (!this.kinds.includes('held') || read.length < MANY_HELD || tuning.ridge?.fit) return tuning;
    const terms = state.terms.slice();
    const logDensity = (step: Float64Array): number => {
      const point = this.moved(state, step, read);
      if (!point || allTerms(hierarchy, term, state, point.theta, state.effects, terms)) return -Infinity;
      return point.logPrior + total(terms) + logPopulation(hierarchy, point.theta, state.effects);
    };
    let { held } = tuning.walks;
    for (let round = 0; round < MOST_CLIMBS; round++) {
      held = curvatureWalk(logDensity, held);
      const step = ascent(logDensity, held);
      if (!step) break;
      const { position, logPrior, theta } = this.moved(state, step, read) as Point;
      allTerms(hierarchy, term, state, theta, state.effects, state.terms);
      Object.assign(state, { position, logPrior });
    }
    return { ...tuning, walks: { ...tuning.walks, held } };
  }

  /** The point that a step in some parameters, or in all, leads to. */
  private moved(state: HierarchyState, step: Float64Array, among?: readonly number[]): Point | undefined {
    const position = state.position.slice();
    for (let k = 0; k < step.length; k++) position[among ? among[k] : k] += step[k];
    return locate(this.hierarchy, position);
  }

  /** Steps of the population's parameters with the effects held. Returns which were accepted. */
  private centred(state: HierarchyState, steps: readonly Float64Array[], rng: Rng): boolean[] {
    const { hierarchy, population } = this;
    let logEffects = logPopulation(hierarchy, this.pointOf(state).theta, state.effects);
    return steps.map((step) => {
      hierarchy.spend(STEP_WORK);
      const point = this.moved(state, step, population);
      if (!point) return false;
      const proposed = logPopulation(hierarchy, point.theta, state.effects);
      const accepted = proposed + point.logPrior - logEffects - state.logPrior > acceptanceLevel(rng);
      if (accepted) [state.position, state.logPrior, logEffects] = [point.position, point.logPrior, proposed];
      return accepted;
    });
  }

  /** The effects that go with new parameters, and the log of their density's ratio to the old, Jacobian included. */
  private carry(
    state: HierarchyState,
    kind: Exclude<Kind, 'centred'>,
    to: Point,
    shift?: Float64Array,
  ): { effects: Float64Array; logRatio: number } {
    const { laws, units, spend } = this.hierarchy;
    if (kind === 'held') {
      const [before, after] = [this.pointOf(state), to].map(({ theta }) =>
        logPopulation(this.hierarchy, theta, state.effects),
      );
      return { effects: state.effects, logRatio: after - before };
    }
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
    kind: Exclude<Kind, 'centred'>,
    step: Float64Array,
    joint: Moments,
    term: UnitTerm,
    rng: Rng,
  ): StepInfo['outcome'] {
    const { hierarchy } = this;
    const { parameters, units } = hierarchy;
    const point = this.moved(state, step, kind === 'held' ? this.read : undefined);
    if (!point) return 'outside-prior';
    const { effects, logRatio } = this.carry(state, kind, point, kind === 'free' ? regress(joint, step) : undefined);
    if (!Number.isFinite(logRatio)) return 'outside-prior';
    const terms = new Float64Array(units);
    const estimate = (theta: Float64Array): Estimate => {
      const failed = allTerms(hierarchy, term, state, theta, effects, terms);
      if (failed) return failed;
      return { logLikelihood: total(terms), work: 0, exploded: 0, outside: 0 };
    };
    const { position, logPrior, noise } = state;
    const current = { position, logPrior, noise, logLikelihood: total(state.terms) };
    const target = { parameters, estimator: { noisy: false, estimate } };
    const { accepted, outcome } = metropolis(target, current, point, rng, { logCorrection: logRatio });
    if (accepted) Object.assign(state, { position: point.position, logPrior: point.logPrior, effects, terms });
    return outcome;
  }

  private singleSteps(joint: Moments, rng: Rng): Float64Array[] {
    const { population } = this;
    return population.map((index, k) => new Float64Array(population.length).with(k, singleLength(joint, index, rng)));
  }

  /** The moves of a sweep that hold the effects and cost no term. Nothing is learnt from them. */
  followEffects(state: HierarchyState, { walks, joint }: ParameterTuning, rng: Rng): void {
    const walked = Array.from(
      { length: centredSteps(this.population.length) },
      () => walkStep(walks.centred, rng).step,
    );
    this.centred(state, [...this.singleSteps(joint, rng), ...walked], rng);
  }

  /** Each spread has a funnel of its own, and one walk over many must be as short as the narrowest of them asks. */
  private oneAtATime(state: HierarchyState, joint: Moments, term: UnitTerm, rng: Rng): void {
    const { population } = this;
    this.centred(state, this.singleSteps(joint, rng), rng);
    for (let done = 0; this.kinds.includes('standard') && done < CARRIED_SINGLY; done++) {
      const index = population[Math.floor(rng.uniform() * population.length)];
      this.joint(
        state,
        'standard',
        new Float64Array(state.position.length).with(index, singleLength(joint, index, rng)),
        joint,
        term,
        rng,
      );
    }
  }

  /** Its outcome is that of the moves that cost every term, if there are any. */
  sweep(state: HierarchyState, { walks, joint, ridge }: ParameterTuning, term: UnitTerm, rng: Rng): ParameterRound {
    const { length } = this.population;
    if (length >= MANY_IN_POPULATION) this.oneAtATime(state, joint, term, rng);
    const walked = Array.from({ length: centredSteps(length) }, () => walkStep(walks.centred, rng));
    const accepted = this.centred(
      state,
      walked.map(({ step }) => step),
      rng,
    );
    const trials: Record<Kind, Trial[]> = {
      centred: walked.map(({ direction }, k) => ({ direction, accepted: accepted[k] })),
      held: (ridge?.fit && this.ridgeFor(term)?.sweep(state, ridge.fit, walks.held, term, rng)) ?? [],
      free: [],
      standard: [],
    };
    const soFar = this.kinds.length === 0 ? trials.centred : trials.held;
    let outcome: StepInfo['outcome'] = soFar.some(({ accepted }) => accepted) ? 'accepted' : 'rejected';
    for (const kind of this.kinds) {
      if (kind === 'held' && ridge?.fit) continue;
      const { direction, step } = walkStep(walks[kind], rng);
      const result = this.joint(state, kind, step, joint, term, rng);
      trials[kind].push({ direction, accepted: result === 'accepted' });
      if (outcome !== 'accepted') outcome = result;
    }
    return { outcome, trials };
  }

  learn(state: HierarchyState, tuning: ParameterTuning, { trials }: ParameterRound, term: UnitTerm): ParameterTuning {
    const { walks, joint } = tuning;
    const updated = (kind: Kind): Walk => updateWalk(walks[kind], trials[kind]);
    const ridge = tuning.ridge && this.ridgeFor(term)?.learn(state, tuning.ridge, usualSteps(walks.held), term);
    const reshaped = walks.held.rigid && ridge?.fit !== tuning.ridge?.fit && ridge?.fit;
    return {
      walks: {
        centred: updated('centred'),
        held: reshaped ? walkAlong(reshaped) : updated('held'),
        free: updated('free'),
        standard: updated('standard'),
      },
      joint: updateMoments(joint, this.jointPoint(state)),
      ridge,
    };
  }
}
