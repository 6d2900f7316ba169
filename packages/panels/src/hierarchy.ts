import type { Estimate, EstimateLimits, KernelState, StreamKey, Tally, Target } from '@motes/core';
import type { ShareOut } from '@motes/core/internal';
import type { EffectLaws } from './effect-laws.js';

/** Of the hidden states at the rows from their guides. */
export interface PathOffsets {
  readonly values: Float64Array;
  /** For each unit, where its own lie among the values. */
  readonly places: readonly (readonly number[])[];
}

/**
 * A unit's term of the likelihood, at the panel's parameters followed by the unit's effects. It must be a function
 * of its arguments alone for as long as a state holds its value.
 */
export interface UnitTerm {
  (unit: number, theta: Float64Array, key: StreamKey, limits?: EstimateLimits): Estimate;
  /** Works out all units side by side. It is called first, with the parameters and effects that will be asked for. */
  together?(theta: Float64Array, effects: Float64Array): void;
  /** For a path's density, which also reads these. Whoever changes them must bring the state's terms up to date. */
  readonly offsets?: PathOffsets;
}

/** What the updates of effects and of parameters share. */
export interface Hierarchy {
  readonly parameters: Target['parameters'];
  readonly laws: EffectLaws;
  readonly units: number;
  readonly shareOut: ShareOut;
  spend(work: number | Readonly<Tally>): void;
}

/** A chain's state with the effects in it. The updates change it in place. `logPrior` leaves the effects' laws out. */
export interface HierarchyState extends Pick<KernelState, 'noise'> {
  position: Float64Array;
  logPrior: number;
  /** Unit by unit. */
  effects: Float64Array;
  /** The accepted log-likelihood of each unit, and the four words of the key that gave it. */
  terms: Float64Array;
  readonly keys: Int32Array;
}

/** Counted work of one evaluation of an effect's law. */
export const LAW_WORK = 30;

export const effectsOf = (effects: Float64Array, size: number, unit: number): Float64Array =>
  effects.subarray(unit * size, (unit + 1) * size);

export function keyOf({ keys }: HierarchyState, unit: number): StreamKey {
  return [keys[4 * unit], keys[4 * unit + 1], keys[4 * unit + 2], keys[4 * unit + 3]];
}

/** The parameters at a position, with room after them for one unit's effects. */
export function unitParameters({ parameters, laws }: Hierarchy, position: Float64Array): Float64Array {
  const whole = new Float64Array(position.length + laws.size);
  parameters.constrain(position, whole.subarray(0, position.length));
  return whole;
}

/** Shares out work on each unit's term, unless `together` has already done what is dear. */
export const byUnit = <Result>(
  { units, shareOut }: Hierarchy,
  term: UnitTerm,
  work: (unit: number) => Result,
): ((unit: number) => Result) => (term.together ? work : shareOut(units, work));

/** Writes every unit's term at the state's keys. It stops at the first that is zero, and returns that one. */
export function allTerms(
  hierarchy: Hierarchy,
  term: UnitTerm,
  state: HierarchyState,
  theta: Float64Array,
  effects: Float64Array,
  out: Float64Array,
): Estimate | undefined {
  const { laws, units } = hierarchy;
  const whole = new Float64Array(theta.length + laws.size);
  whole.set(theta);
  term.together?.(theta, effects);
  const partOf = byUnit(hierarchy, term, (unit) => {
    for (let k = 0; k < laws.size; k++) whole[theta.length + k] = effects[unit * laws.size + k];
    return term(unit, whole, keyOf(state, unit));
  });
  for (let unit = 0; unit < units; unit++) {
    const part = partOf(unit);
    if (part.logLikelihood === -Infinity) return part;
    out[unit] = part.logLikelihood;
  }
  return undefined;
}

/** The log density of all units' effects. */
export function logPopulation({ laws, units, spend }: Hierarchy, theta: Float64Array, effects: Float64Array): number {
  laws.setParameters(theta);
  const own = new Float64Array(laws.size);
  let sum = 0;
  for (let unit = 0; unit < units && sum > -Infinity; unit++) {
    for (let k = 0; k < own.length; k++) own[k] = effects[unit * own.length + k];
    sum += laws.logDensity(unit, own);
  }
  spend(LAW_WORK * effects.length);
  return sum;
}
