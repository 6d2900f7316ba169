import { childOf, idOf, mathOf, numberOf } from './attributes.js';
import { invalid } from './errors.js';
import { localsOf, type Network } from './network.js';
import { namesIn, number, type Term, term } from './term.js';
import type { Element } from './xml.js';

/** A name of the model text. A reaction's is its rate, and a species' its amount. */
export interface Definition {
  readonly name: string;
  readonly element: Element;
  /** `initial` is a `let` if all that it reads is fixed, and otherwise a state, which keeps its first value. */
  readonly kind: 'const' | 'let' | 'state' | 'initial';
  readonly value: Term;
}

/** Each definition comes after those that it reads. */
export type Definitions = ReadonlyMap<string, Definition>;

type Draft = Omit<Definition, 'value'> & { readonly value?: Term };

function writtenValue(network: Network, element: Element): Term | undefined {
  const attribute = { compartment: 'size', species: 'initialAmount' }[element.name] ?? 'value';
  const value = numberOf(element, attribute);
  const concentration = numberOf(element, 'initialConcentration');
  if (concentration === undefined) return value === undefined ? undefined : number(value);
  const size = network.sizeAround(element);
  if (size && value === undefined) return term('*', concentration, size);
  const reason = size ? 'an initialAmount too' : 'a compartment of no dimensions';
  throw invalid(element, `"${idOf(element)}" has an initialConcentration, but ${reason}.`, 'Give only its amount.');
}

function quantity(network: Network, element: Element): Draft {
  const name = network.nameOf(element);
  const rule = network.rules.get(element);
  if (rule) return { name, element, kind: 'let', value: network.assigned(element, rule) };
  const initial = network.initialAssignments.get(element);
  const value = initial ? network.assigned(element, initial) : writtenValue(network, element);
  if (element.name === 'species' || network.setByEvents.has(element)) return { name, element, kind: 'state', value };
  return { name, element, kind: value && namesIn(value).size > 0 ? 'initial' : 'const', value };
}

function rateAndLocals(network: Network, reaction: Element): Draft[] {
  const id = idOf(reaction);
  const math = mathOf(childOf(reaction, 'kineticLaw'));
  if (!math) throw invalid(reaction, `The reaction "${id}" has no kinetic law.`, 'A simulation needs its rate.');
  const names = new Map<string, string>();
  const locals = [...localsOf(reaction)].map(([local, element]): Draft => {
    const name = network.names.fresh(`${id}_${local}`);
    names.set(local, name);
    return { name, element, kind: 'const', value: writtenValue(network, element) };
  });
  return [
    ...locals,
    { name: network.nameOf(reaction), element: reaction, kind: 'let', value: network.formula(math, names) },
  ];
}

/** Keeps the order of the file where it can. It has its own stack, since chains may be long. */
function ordered(definitions: Definitions): Definitions {
  const done = new Map<string, Definition>();
  const open = new Set<string>();
  const stack = [...definitions.values()].reverse().map((definition) => ({ definition, ready: false }));
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { definition, ready } = top;
    const { name, element, value } = definition;
    if (ready) done.set(name, definition);
    if (done.has(name)) continue;
    if (open.has(name)) {
      const hint = 'Rules, initial assignments and kinetic laws must not form a loop.';
      throw invalid(element, `"${idOf(element)}" is defined in terms of itself.`, hint);
    }
    open.add(name);
    stack.push({ definition, ready: true });
    for (const read of namesIn(value)) {
      const needed = definitions.get(read);
      if (needed) stack.push({ definition: needed, ready: false });
    }
  }
  return done;
}

/** The given names, and those whose value follows one of them as a run goes on. */
export function followers(definitions: Definitions, names: Iterable<string>): Set<string> {
  const found = new Set(names);
  for (const { name, kind, value } of definitions.values()) {
    if (kind === 'let' && [...namesIn(value)].some((read) => found.has(read))) found.add(name);
  }
  return found;
}

function settled(definitions: Definitions): Definitions {
  const moving = new Set(['t']);
  const result = new Map<string, Definition>();
  for (const [name, definition] of definitions) {
    const moves = definition.kind === 'state' || [...namesIn(definition.value)].some((read) => moving.has(read));
    if (moves) moving.add(name);
    result.set(name, definition.kind === 'initial' ? { ...definition, kind: moves ? 'state' : 'let' } : definition);
  }
  return result;
}

/** `others` are the formulas outside the definitions. A quantity may lack a value only if nothing reads it. */
export function define(network: Network, others: readonly Term[]): { definitions: Definitions; read: Set<string> } {
  const drafts = [
    ...network.quantities.map((element) => quantity(network, element)),
    ...network.reactions.flatMap((reaction) => rateAndLocals(network, reaction)),
  ];
  const read = new Set<string>();
  for (const value of [...others, ...drafts.flatMap((draft) => draft.value ?? [])]) namesIn(value, read);
  const definitions = new Map<string, Definition>();
  for (const { name, element, kind, value } of drafts) {
    if (value) definitions.set(name, { name, element, kind, value });
    else if (read.has(name) || kind === 'state') {
      const [lack, hint] = {
        compartment: ['size', 'Set "size", or give its species amounts and hasOnlySubstanceUnits="true".'],
        species: ['initial amount', 'Set "initialAmount".'],
      }[element.name] ?? ['value', 'Set "value".'];
      throw invalid(element, `"${idOf(element)}" has no ${lack}, and the model needs it.`, hint);
    } else if (element.name !== 'compartment')
      network.notes.push(`"${name}" has no value and no use, so it is left out.`);
  }
  return { definitions: settled(ordered(definitions)), read };
}
