import type { Estimate, Point, Rng, StepInfo } from '@motes/core';
import { createRng } from '@motes/math';
import { total } from '@motes/math/internal';
import { acceptanceLevel, locate, metropolis } from '@motes/mcmc';
import {
  effectsOf,
  type Hierarchy,
  type HierarchyState,
  keyOf,
  LAW_WORK,
  type PathOffsets,
  type UnitTerm,
} from './hierarchy.js';
import { firstWalk, heldSteps, type Trial, type Walk, walkStep } from './learning.js';
import { addScores, fitRidge, noScores, proposeValues, type RidgeFit, type ScoreSums, shifted } from './ridge-fit.js';
import { gradientFrom, type Probes } from './score-probes.js';

export interface RidgeTuning {
  /** Absent until the first batch of scores is complete. */
  readonly fit?: RidgeFit;
  /** Of the batch under way. They are changed in place. */
  readonly sums: ScoreSums;
  /** Sweeps between two scores, which double with each batch, and those left until the next. */
  readonly spacing: number;
  readonly wait: number;
}

/** For each unit: its continuous effects in free coordinates, and then its offsets. */
type Values = readonly Float64Array[];

interface Evaluated {
  readonly effects: Float64Array;
  readonly terms: Float64Array;
  /** Of each unit's values and data. */
  readonly logDensities: Float64Array;
}

interface Current {
  readonly values: Values;
  readonly logDensities: Float64Array;
}

interface Reached extends Current, Evaluated {
  readonly point: Point;
}

/** A score costs a pass for each value of a unit, and the sums go with every checkpoint. */
const MOST = { values: 48, sums: 2e6 };
const BATCH = { least: 40, forEachValue: 8 };
/** A difference, as a share of a value's size, of a parameter's usual step, and of a probe. */
const DIFFERENCE = { value: 1e-6, step: 1e-3, probe: 1e-5 };
const LEAPS = { least: 3, most: 5 };
const WILD_ENERGY = 1000;
const VALUE_WORK = 60;
const GLIDE_ACCEPTANCE = 0.7;
/** Block moves of the units' values in a sweep. A glide leaves those the slower part, so it has this many for each value. */
const UNIT_WALKS = 2;

/** A walk with the fit's shape. It glides if the fit has probes. */
export function walkAlong({ covariance, probes }: RidgeFit): Walk {
  return { ...firstWalk(covariance), rigid: true, wanted: probes && GLIDE_ACCEPTANCE };
}

/**
 * Moves in which each unit's effects and hidden states follow the parameters. Where later rows alone speak of a state,
 * it trades against the rates, and a step that holds it must be many times shorter than the posterior is wide. The
 * shift is linear in the step, so the move is symmetric and has no Jacobian, whatever slopes were learnt.
 */
export class RidgeUpdates {
  private readonly sizes: readonly number[];

  /** @param read the parameters that move */
  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly read: readonly number[],
    private readonly places: PathOffsets['places'],
  ) {
    this.sizes = places.map(({ length }) => hierarchy.laws.continuous.length + length);
  }

  /** The most values that a unit has. */
  private get widest(): number {
    return this.sizes.reduce((a, b) => Math.max(a, b));
  }

  /** Undefined if the units have too many values to learn about. */
  start(): RidgeTuning | undefined {
    const { sizes, read, widest } = this;
    if (widest > MOST.values || sizes.length * (widest + read.length) ** 2 > MOST.sums) return undefined;
    return { sums: noScores(sizes, read.length), spacing: 1, wait: 0 };
  }

  private pointOf({ position }: HierarchyState): Point {
    return locate(this.hierarchy, position) as Point;
  }

  /** The state's values, and each unit's log density there. */
  private current(state: HierarchyState, { offsets }: UnitTerm): Current {
    const { laws } = this.hierarchy;
    const { continuous, size } = laws;
    const coordinates = new Float64Array(size);
    const logDensities = state.terms.slice();
    laws.setParameters(this.pointOf(state).theta);
    const values = this.places.map((places, unit) => {
      const effects = effectsOf(state.effects, size, unit);
      logDensities[unit] += laws.toCoordinates('free', unit, effects, coordinates) + laws.logDensity(unit, effects);
      const own = new Float64Array(this.sizes[unit]);
      for (let k = 0; k < continuous.length; k++) own[k] = coordinates[continuous[k]];
      for (let k = 0; k < places.length; k++) own[continuous.length + k] = offsets?.values[places[k]] ?? 0;
      return own;
    });
    return { values, logDensities };
  }

  private writeOffsets(values: Values, { offsets }: UnitTerm): void {
    const { length } = this.hierarchy.laws.continuous;
    for (let unit = 0; offsets && unit < values.length; unit++) {
      const places = this.places[unit];
      for (let k = 0; k < places.length; k++) offsets.values[places[k]] = values[unit][length + k];
    }
  }

  /** It leaves these values' offsets in the paths. */
  private evaluate(state: HierarchyState, theta: Float64Array, values: Values, term: UnitTerm): Evaluated {
    const { laws, units, spend } = this.hierarchy;
    const { continuous, size } = laws;
    const [effects, terms, logDensities] = [state.effects.slice(), state.terms.slice(), new Float64Array(units)];
    const coordinates = new Float64Array(size);
    laws.setParameters(theta);
    for (let unit = 0; size > 0 && unit < units; unit++) {
      const own = effectsOf(effects, size, unit);
      coordinates.set(own);
      for (let k = 0; k < continuous.length; k++) coordinates[continuous[k]] = values[unit][k];
      logDensities[unit] = laws.fromCoordinates('free', unit, coordinates, own) + laws.logDensity(unit, own);
      // Effects that have rounded to a bound could not be carried back.
      if (Number.isFinite(logDensities[unit] + laws.toCoordinates('free', unit, own, coordinates))) continue;
      logDensities[unit] = -Infinity;
      own.set(effectsOf(state.effects, size, unit));
    }
    this.writeOffsets(values, term);
    term.together?.(theta, effects);
    const whole = new Float64Array(theta.length + size);
    whole.set(theta);
    for (let unit = 0; unit < units; unit++) {
      for (let k = 0; k < size; k++) whole[theta.length + k] = effects[unit * size + k];
      terms[unit] = term(unit, whole, keyOf(state, unit)).logLikelihood;
      logDensities[unit] += terms[unit];
    }
    spend(5 * LAW_WORK * effects.length + (VALUE_WORK + this.read.length) * this.widest * units);
    return { effects, terms, logDensities };
  }

  private readOf({ position }: HierarchyState): Float64Array {
    return Float64Array.from(this.read, (index) => position[index]);
  }

  /** Where a step of the parameters leads from a state's values. Undefined outside the prior. */
  private reach(
    state: HierarchyState,
    { slopes }: RidgeFit,
    from: Values,
    step: Float64Array,
    term: UnitTerm,
  ): Reached | undefined {
    const position = state.position.slice();
    for (let k = 0; k < step.length; k++) position[this.read[k]] += step[k];
    const point = locate(this.hierarchy, position);
    if (!point) return undefined;
    const values = from.map((own, unit) => shifted(own, slopes[unit], step));
    return { point, values, ...this.evaluate(state, point.theta, values, term) };
  }

  private decide(
    state: HierarchyState,
    from: Current,
    to: Reached | undefined,
    logCorrection: number,
    term: UnitTerm,
    rng: Rng,
  ): StepInfo['outcome'] {
    this.writeOffsets(from.values, term);
    if (!to) return 'outside-prior';
    const { point, effects, terms } = to;
    const estimate = (): Estimate => ({ logLikelihood: total(to.logDensities), work: 0, exploded: 0, outside: 0 });
    const target = { parameters: this.hierarchy.parameters, estimator: { noisy: false, estimate } };
    const { position, logPrior, noise } = state;
    const current = { position, logPrior, noise, logLikelihood: total(from.logDensities) };
    const { accepted, outcome } = metropolis(target, current, point, rng, { logCorrection });
    if (!accepted) return outcome;
    Object.assign(state, { position: point.position, logPrior: point.logPrior, effects, terms });
    this.writeOffsets(to.values, term);
    return outcome;
  }

  /** Proposes a symmetric step. */
  private follow(
    state: HierarchyState,
    fit: RidgeFit,
    step: Float64Array,
    term: UnitTerm,
    rng: Rng,
  ): StepInfo['outcome'] {
    const from = this.current(state, term);
    return this.decide(state, from, this.reach(state, fit, from.values, step, term), 0, term, rng);
  }

  /**
   * Proposes the end of a few Hamiltonian steps. Their force is only an estimate of the gradient, which costs no
   * exactness, since it is a function of the point.
   * @param factor turns a momentum into one step
   */
  private glide(
    state: HierarchyState,
    fit: RidgeFit,
    factor: Float64Array,
    term: UnitTerm,
    rng: Rng,
  ): StepInfo['outcome'] {
    const { parameters, units, spend } = this.hierarchy;
    const probes = fit.probes as Probes;
    const { length } = this.read;
    const from = this.current(state, term);
    const momentum = new Float64Array(length).map(() => rng.normal());
    const energy = (): number => momentum.reduce((sum, value) => sum + (value * value) / 2, 0);
    const before = energy();
    let step: Float64Array = new Float64Array(length);
    const kick = (position: Float64Array, here: Float64Array, time: number): void => {
      const slopes = probes.directions.map((direction) => {
        const aside = step.map((value, k) => value + DIFFERENCE.probe * direction[k]);
        const there = this.reach(state, fit, from.values, aside, term)?.logDensities;
        return here.map((value, unit) => ((there?.[unit] ?? Number.NaN) - value) / DIFFERENCE.probe);
      });
      const ofPrior = new Float64Array(position.length);
      parameters.pullBack?.(position, ofPrior.slice(), ofPrior);
      const gradient = gradientFrom(probes, slopes).map((value, k) => value + ofPrior[this.read[k]]);
      for (let k = 0; k < factor.length; k++)
        momentum[k % length] += time * factor[k] * gradient[Math.floor(k / length)];
      spend(length * (length + units * slopes.length));
    };
    kick(state.position, from.logDensities, 0.5);
    let to: Reached | undefined;
    for (let left = LEAPS.least + Math.floor(rng.uniform() * (LEAPS.most - LEAPS.least + 1)); left > 0; left--) {
      step = shifted(step, factor, momentum);
      to = this.reach(state, fit, from.values, step, term);
      if (!to || total(to.logDensities) === -Infinity) break;
      kick(to.point.position, to.logDensities, left > 1 ? 1 : 0.5);
      // A trajectory that has blown up must not try the model at wild parameters.
      if (!(Math.abs(energy() - before) < WILD_ENERGY)) return this.decide(state, from, undefined, 0, term, rng);
    }
    return this.decide(state, from, to, before - energy(), term, rng);
  }

  /** Moves all of a unit's values as one block, each unit from a random stream of its own. */
  private walk(state: HierarchyState, fit: RidgeFit, term: UnitTerm, rng: Rng): void {
    const { size } = this.hierarchy.laws;
    const { values, logDensities } = this.current(state, term);
    const position = this.readOf(state);
    const streams = values.map(() => createRng(rng.key()));
    const proposals = values.map((own, unit) => proposeValues(fit, unit, position, own, streams[unit]));
    const moved = proposals.map((each) => each.values);
    const reached = this.evaluate(state, this.pointOf(state).theta, moved, term);
    for (const [unit, stream] of streams.entries()) {
      const logRatio = reached.logDensities[unit] - logDensities[unit] + proposals[unit].logCorrection;
      if (logRatio > acceptanceLevel(stream)) {
        state.effects.set(effectsOf(reached.effects, size, unit), unit * size);
        state.terms[unit] = reached.terms[unit];
      } else moved[unit] = values[unit];
    }
    this.writeOffsets(moved, term);
  }

  /** Moves the units' values, and then the parameters by a walk. Returns how its steps fared. */
  sweep(state: HierarchyState, fit: RidgeFit, walk: Walk, term: UnitTerm, rng: Rng): Trial[] {
    const glides = walk.wanted !== undefined;
    for (let left = UNIT_WALKS * (glides ? this.widest : 1); left > 0; left--) this.walk(state, fit, term, rng);
    return Array.from({ length: glides ? 1 : heldSteps(this.read.length) }, () => {
      const { direction, step } = walkStep(walk, rng);
      const outcome = glides
        ? this.glide(state, fit, walk.factor, term, rng)
        : this.follow(state, fit, step, term, rng);
      return { direction, accepted: outcome === 'accepted' };
    });
  }

  /** Adds the scores at a state, by forward differences in all units at once, unless one meets a density of zero. */
  private score(state: HierarchyState, sums: ScoreSums, usualSteps: Float64Array, term: UnitTerm): void {
    const { values } = this.current(state, term);
    const here = this.pointOf(state);
    const base = this.evaluate(state, here.theta, values, term).logDensities;
    const scores = values.map((own) => ({ values: own, own: own.slice(), shared: usualSteps.slice() }));
    const differenceAt = (value: number): number => DIFFERENCE.value * (Math.abs(value) + 1e-3);
    for (let k = 0; k < this.widest; k++) {
      const moved = values.map((own) => (k < own.length ? own.with(k, own[k] + differenceAt(own[k])) : own));
      const { logDensities } = this.evaluate(state, here.theta, moved, term);
      for (const [unit, { own }] of scores.entries())
        if (k < own.length) own[k] = (logDensities[unit] - base[unit]) / differenceAt(values[unit][k]);
    }
    const prior = usualSteps.map((usual, k) => {
      const [index, difference] = [this.read[k], DIFFERENCE.step * usual];
      const point = locate(this.hierarchy, here.position.with(index, here.position[index] + difference));
      if (!point) return Number.NaN;
      const { logDensities } = this.evaluate(state, point.theta, values, term);
      for (const [unit, { shared }] of scores.entries()) shared[k] = (logDensities[unit] - base[unit]) / difference;
      return (point.logPrior - here.logPrior) / difference;
    });
    this.writeOffsets(values, term);
    const slopes = [prior, ...scores.flatMap(({ own, shared }) => [own, shared])];
    if (slopes.every((each) => each.every(Number.isFinite))) addScores(sums, this.readOf(state), scores, prior);
  }

  /** For warm-up. The result has a new fit whenever a batch is complete. */
  learn(state: HierarchyState, tuning: RidgeTuning, usualSteps: Float64Array, term: UnitTerm): RidgeTuning {
    const { sums, spacing, wait } = tuning;
    if (wait > 0) return { ...tuning, wait: wait - 1 };
    this.score(state, sums, usualSteps, term);
    if (sums.count < Math.max(BATCH.least, BATCH.forEachValue * this.widest)) return { ...tuning, wait: spacing - 1 };
    return { fit: fitRidge(sums), sums: noScores(this.sizes, this.read.length), spacing: 2 * spacing, wait: 0 };
  }
}
