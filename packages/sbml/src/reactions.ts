import { flagOf, idOf, listOf } from './attributes.js';
import type { Definitions } from './definitions.js';
import { invalid, LIMITS, tooLarge, unsupported } from './errors.js';
import { type Network, SIDES } from './network.js';
import { Fluxes, needs } from './reversible.js';
import type { Term } from './term.js';
import type { Element } from './xml.js';

/** Counts by the names of species. */
export type Side = ReadonlyMap<string, number>;

export interface Reaction {
  readonly name: string;
  readonly element: Element;
  readonly from: Side;
  readonly to: Side;
  readonly hazard: Term;
}

function conversionFactor(network: Network, species: Element): number {
  const owner = [species, network.model].find(({ attributes }) => attributes.has('conversionFactor'));
  if (!owner) return 1;
  const factor = network.find(idOf(owner, 'conversionFactor'), owner, ['parameter']);
  network.notes.push(
    `The conversion factor "${idOf(factor)}" is multiplied into the stoichiometries; a new value will not change them.`,
  );
  return network.fixedValue(factor, 'value', 'conversion factor');
}

/** Boundary species are left out, since reactions do not change them. */
function sidesOf(network: Network, reaction: Element): Side[] {
  const sides = [new Map<string, number>(), new Map<string, number>()];
  for (const [k, list] of SIDES.entries()) {
    for (const reference of listOf(reaction, list)) {
      const id = idOf(reference, 'species');
      const species = network.find(id, reference, ['species']);
      const stoichiometry = network.fixedValue(reference, 'stoichiometry', 'stoichiometry');
      if (network.flag(species, 'boundaryCondition', false)) continue;
      if (network.isConstant(species) || network.rules.has(species)) {
        const message = `A reaction cannot change "${id}", which is constant or has a rule.`;
        throw invalid(reference, message, 'Give the species boundaryCondition="true".');
      }
      const exact = stoichiometry * conversionFactor(network, species);
      const count = Math.round(exact);
      if (!Number.isSafeInteger(count) || Math.abs(exact - count) > 1e-14 * Math.abs(count)) {
        const hint = 'A reaction changes whole counts. Any conversion factor is part of this number.';
        throw unsupported(reference, `the fractional stoichiometry ${exact} of "${id}"`, hint);
      }
      const [side, name] = [sides[count < 0 ? 1 - k : k], network.nameOf(species)];
      if (count !== 0) side.set(name, (side.get(name) ?? 0) + Math.abs(count));
    }
  }
  return sides;
}

/**
 * A reversible law gives forward minus backward, but the noise depends on their sum. So the law is split only
 * where each term plainly belongs to one side.
 */
function bothWays(network: Network, fluxes: Fluxes, reaction: Reaction): Reaction[] {
  const { name, element, from, to, hazard } = reaction;
  const pair = fluxes.split(hazard);
  const fits = (side: Side, rate: Term): boolean => [...side.keys()].every((species) => needs(rate, species));
  const hasOwn = (side: Side, other: Side): boolean => [...side.keys()].some((species) => !other.has(species));
  // By Level 2's default alone, a one-way law such as r * X * (1 - X / K) would pass for reversible.
  const meant = element.attributes.has('reversible') || (hasOwn(from, to) && hasOwn(to, from));
  if (!pair || !meant || !fits(from, pair[0]) || !fits(to, pair[1])) {
    throw unsupported(
      element,
      `the reversible reaction "${idOf(element)}": its net rate does not say how often it runs each way`,
      'Write one reaction for each direction, or set reversible="false" (Level 2 assumes "true") if it runs one way.',
    );
  }
  const reverse = network.names.fresh(`${name}_reverse`);
  network.notes.push(`The reversible reaction "${name}" is split at its minus sign into "${name}" and "${reverse}".`);
  return [
    { ...reaction, hazard: pair[0] },
    { name: reverse, element, from: to, to: from, hazard: pair[1] },
  ];
}

export function readReactions(network: Network, definitions: Definitions): Reaction[] {
  const fluxes = new Fluxes(definitions);
  const oneWay: string[] = [];
  let characters = 0;
  const reactions = network.reactions.flatMap((element): Reaction[] => {
    if (flagOf(element, 'fast', false)) {
      throw unsupported(element, `the fast reaction "${idOf(element)}"`, 'Give it a real rate and fast="false".');
    }
    const name = network.nameOf(element);
    const [from, to] = sidesOf(network, element);
    const reaction = { name, element, from, to, hazard: definitions.get(name)?.value as Term };
    if (!network.flag(element, 'reversible', true)) return [reaction];
    if (fluxes.isNet(reaction.hazard)) {
      // Splitting writes out any rule that holds the law, once for each reaction.
      const halves = bothWays(network, fluxes, reaction);
      characters += halves[0].hazard.size + halves[1].hazard.size;
      if (characters <= LIMITS.text) return halves;
      throw tooLarge(element, `Once split, the reversible laws pass ${LIMITS.text} characters.`);
    }
    oneWay.push(name);
    return [reaction];
  });
  if (oneWay.length > 0) {
    network.notes.push(`Marked reversible, but run forward only for want of a backward term: ${oneWay.join(', ')}.`);
  }
  return reactions;
}
