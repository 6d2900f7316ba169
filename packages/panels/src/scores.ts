import { locate } from '@motes/mcmc';
import { allTerms, effectsOf, type Hierarchy, type HierarchyState, LAW_WORK, type UnitTerm } from './hierarchy.js';

/**
 * Each unit's gradient in the position of the log density of its effects, its path and its data, by central
 * differences: `[unit][parameter]`. Its mean over what is latent is the gradient of that unit's log-likelihood.
 * Returns undefined where a density is zero on one side.
 * @param population the parameters that no term reads
 */
export function unitScores(
  hierarchy: Hierarchy,
  population: readonly number[],
  state: HierarchyState,
  term: UnitTerm,
  steps: Float64Array,
): Float64Array[] | undefined {
  const { laws, units, spend } = hierarchy;
  const centre = locate(hierarchy, state.position);
  if (!centre) return undefined;
  // Coordinates are held and not effects, because the bounds of an effect's law may move with the parameters.
  const coordinates = state.effects.slice();
  const own = (values: Float64Array, unit: number): Float64Array => effectsOf(values, laws.size, unit);
  laws.setParameters(centre.theta);
  for (let unit = 0; unit < units; unit++)
    laws.toCoordinates('free', unit, own(state.effects, unit), own(coordinates, unit));
  const effects = coordinates.slice();
  const logDensities = (index: number, sign: number): Float64Array | undefined => {
    const point = locate(hierarchy, state.position.with(index, state.position[index] + sign * steps[index]));
    if (!point) return undefined;
    laws.setParameters(point.theta);
    const ofEffects = state.terms.map((_, unit) => {
      const values = own(effects, unit);
      return laws.fromCoordinates('free', unit, own(coordinates, unit), values) + laws.logDensity(unit, values);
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
