import type { Definition } from './definitions.js';
import { oneLine } from './errors.js';
import type { ModelEvent } from './events.js';
import type { Network } from './network.js';
import type { Reaction, Side } from './reactions.js';
import { named, print, type Term, term } from './term.js';
import type { Element } from './xml.js';

/** A line of model text, and the element that it stands for. */
export interface Line {
  readonly text: string;
  readonly element?: Element;
}

/** Reckoning through a concentration may miss a whole count by this share. */
export const ROUNDING = 1e-12;

function statement(text: string, element: Element): Line {
  const title = oneLine(element.attributes.get('name') ?? '');
  return { text: title && title !== element.attributes.get('id') ? `${text}  # ${title}` : text, element };
}

export function definitionLine({ kind, name, value, element }: Definition): Line {
  return statement(`${kind} ${name} = ${print(value)}`, element);
}

export function reactionLine({ name, element, from, to, hazard }: Reaction): Line {
  const side = (counts: Side): string =>
    [...counts].map(([species, count]) => (count === 1 ? species : `${count} ${species}`)).join(' + ');
  const parts = [`reaction ${name}:`, side(from), '->', side(to), '@', print(hazard)];
  return statement(parts.filter(Boolean).join(' '), element);
}

/** Takes off a rounding error, but leaves a true fraction for the run to refuse. */
function whole(amount: Term): Term {
  const nearest = term('round', amount);
  const close = term('<=', term('abs', term('-', amount, nearest)), term('*', ROUNDING, nearest));
  return term('if', close, nearest, amount);
}

export function eventLines({ names }: Network, { name, element, later, test, settings }: ModelEvent): Line[] {
  const amounts: Line[] = [];
  const parts = settings.map((setting) => {
    if (!setting.size) return `${setting.name} = ${print(setting.value)}`;
    const amount = names.fresh(`${name}_${setting.name}`);
    amounts.push({ text: `let ${amount} = ${print(setting.value)}`, element: setting.element });
    return `${setting.name} = ${print(whole(named(amount)))}`;
  });
  const head = `event ${name}${later ? ' later' : ''}`;
  return [...amounts, statement(`${head}: when ${print(test)} then ${parts.join(', ')}`, element)];
}

export function heading({ model, level, notes }: Network): Line[] {
  const title = oneLine(model.attributes.get('name') || model.attributes.get('id') || 'A model');
  const lines = [`${title}, from SBML Level ${level}. Species are amounts.`, ...new Set(notes)];
  return lines.map((line, k) => ({ text: `# ${k > 0 ? 'Note: ' : ''}${line}` }));
}

/** Shows, with the model's own names, what to add before a fit. */
export function advice({ names }: Network, definitions: readonly Definition[]): Line[] {
  const rate = definitions.find(
    ({ kind, element, value: { value = 0 } }) =>
      kind === 'const' && element.name !== 'compartment' && value > 0 && value < Infinity,
  );
  const species = definitions.find(({ element }) => element.name === 'species');
  if (!rate || !species) return [];
  const centre = Number(Math.log(rate.value.value as number).toFixed(1));
  return [
    '# To fit data, replace a "const" by a "param" with a prior, and say how each data column arises:',
    `#   param ${rate.name} ~ LogNormal(meanlog = ${centre}, sdlog = 1)`,
    `#   observe ${names.fresh(`${species.name}_seen`)} ~ Poisson(mean = ${species.name})`,
  ].map((text) => ({ text }));
}
