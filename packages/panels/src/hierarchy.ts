import type { Estimate, EstimateLimits, KernelState, StreamKey, Tally, Target } from '@motes/core';
import type { EffectLaws } from './effect-laws.js';

/**
 * A unit's term of the likelihood, at the panel's parameters followed by the unit's effects. It must be a function
 * of its arguments alone for as long as a state holds its value.
 */
export type UnitTerm = (unit: number, theta: Float64Array, key: StreamKey, limits?: EstimateLimits) => Estimate;

/** What the updates of effects and of parameters share. */
export interface Hierarchy {
  readonly parameters: Target['parameters'];
  readonly laws: EffectLaws;
  readonly units: number;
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

export const total = (values: Float64Array): number => values.reduce((a, b) => a + b, 0);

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
