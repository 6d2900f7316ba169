import { listOf, numberOf } from './attributes.js';
import { oneLine } from './errors.js';
import type { Network } from './network.js';

/** Warns if amounts are in a unit, such as the mole, of which one is not one molecule. */
export function noteUnits({ model, level, notes }: Network): void {
  const definitions = new Map(listOf(model, 'listOfUnitDefinitions').map((unit) => [unit.attributes.get('id'), unit]));
  const isCount = (id: string): boolean => {
    const definition = definitions.get(id);
    if (!definition) return id === 'item' || id === 'dimensionless';
    return listOf(definition, 'listOfUnits').every(
      (unit) =>
        /^(item|dimensionless)$/.test(unit.attributes.get('kind') ?? '') &&
        (numberOf(unit, 'multiplier') ?? 1) * 10 ** (numberOf(unit, 'scale') ?? 0) === 1,
    );
  };
  const usual = level === 2 ? 'substance' : model.attributes.get('substanceUnits');
  const used = listOf(model, 'listOfSpecies').map(({ attributes }) => attributes.get('substanceUnits') ?? usual);
  const other = [...new Set([...used, model.attributes.get('extentUnits')])].find((id) => id && !isCount(id));
  if (!other) return;
  const unit = other === 'substance' && !definitions.has(other) ? 'mole' : oneLine(other);
  notes.push(
    `The file measures substance in "${unit}", not in items. Each firing moves whole units of that, so the noise is right only if the numbers are really counts.`,
  );
}
