import { locate } from '@motes/mcmc';
import type { Coordinates } from './effect-laws.js';
import { allTerms, effectsOf, type Hierarchy, type HierarchyState, LAW_WORK, type UnitTerm } from './hierarchy.js';

/**
 * Each unit's gradient in the position of the log density of its effects, its path and its data, by central
 * differences: `[unit][parameter]`. Its mean over what is latent is the gradient of that unit's log-likelihood.
 * Returns undefined where a density is zero on one side.
 * @param population the parameters that no term reads
 * @param kind the coordinates of the effects that are held. The mean is the same for both, and the noise is not.
 */
export function unitScores(
  hierarchy: Hierarchy,
  population: readonly number[],
  state: HierarchyState,
  term: UnitTerm,
  steps: Float64Array,
  kind: Coordinates,
): Float64Array[] | undefined {
  const { laws, units, spend } = hierarchy;
  const centre = locate(hierarchy, state.position);
  if (!centre) return undefined;
  // Coordinates are held and not effects, because the bounds of an effect's law may move with the parameters.
  const coordinates = state.effects.slice();
  const own = (values: Float64Array, unit: number): Float64Array => effectsOf(values, laws.size, unit);
  laws.setParameters(centre.theta);
  for (let unit = 0; unit < units; unit++)
    laws.toCoordinates(kind, unit, own(state.effects, unit), own(coordinates, unit));
  const effects = coordinates.slice();
  const logDensities = (index: number, sign: number): Float64Array | undefined => {
    const point = locate(hierarchy, state.position.with(index, state.position[index] + sign * steps[index]));
    if (!point) return undefined;
    laws.setParameters(point.theta);
    const ofEffects = state.terms.map((_, unit) => {
      const values = own(effects, unit);
      return laws.fromCoordinates(kind, unit, own(coordinates, unit), values) + laws.logDensity(unit, values);
    });
    spend(4 * LAW_WORK * effects.length);
    const terms = state.terms.slice();
    const still =
      population.includes(index) &&
      effects.every((value, k) => Math.abs(value - state.effects[k]) <= 1e-13 * Math.abs(value));
    if (!still && allTerms(hierarchy, term, state, point.theta, effects, terms)) return undefined;
    return terms.map((value, unit) => value + ofEffects[unit]);
  };
  const scores = Array.from({ length: units }, () => new Float64Array(steps.length));
  for (const [index, step] of steps.entries()) {
    const [below, above] = [logDensities(index, -1), logDensities(index, 1)];
    if (!below || !above) return undefined;
    for (let unit = 0; unit < units; unit++) scores[unit][index] = (above[unit] - below[unit]) / (2 * step);
  }
  return scores.every((score) => score.every(Number.isFinite)) ? scores : undefined;
}

/** For each parameter: running sums, over units, of free · (free - standard) and of (free - standard)². */
export interface Blend {
  readonly products: Float64Array;
  readonly squares: Float64Array;
}

const BLEND_MEMORY = 0.95;

/**
 * The mix of the two scores that had the least noise in earlier iterations. With free coordinates alone a small
 * spread would hardly move, and with standard ones alone neither would a large one.
 */
export function blendScores(
  free: readonly Float64Array[],
  standard: readonly Float64Array[],
  earlier?: Blend,
): { scores: Float64Array[]; blend: Blend } {
  const running = (old: Float64Array | undefined, term: (a: number, b: number) => number): Float64Array =>
    free[0].map((_, k) =>
      free.reduce((sum, score, unit) => sum + term(score[k], standard[unit][k]), BLEND_MEMORY * (old?.[k] ?? 0)),
    );
  const blend = {
    products: running(earlier?.products, (a, b) => a * (a - b)),
    squares: running(earlier?.squares, (a, b) => (a - b) ** 2),
  };
  const { products, squares } = earlier ?? blend;
  const shares = products.map((product, k) => Math.min(1, Math.max(0, product / squares[k] || 0)));
  const scores = free.map((score, unit) => score.map((value, k) => value + shares[k] * (standard[unit][k] - value)));
  return { scores, blend };
}
