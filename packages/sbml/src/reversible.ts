import type { Definitions } from './definitions.js';
import { type Term, term } from './term.js';

type Pair = readonly [forward: Term, backward: Term];

const LONGEST_SEARCH = 1000;

function factorsOf(value: Term, found: Term[] = []): Term[] {
  const [a, b] = value.args;
  if (value.op === '*') return factorsOf(b, factorsOf(a, found));
  if (value.op === '/') factorsOf(a, found).push(term('inverse', b));
  else found.push(value);
  return found;
}

/** Whether a rate is zero when a species is absent. */
export function needs(rate: Term, species: string): boolean {
  return factorsOf(rate).some(({ op, args, name }) => (op === '^' ? needs(args[0], species) : name === species));
}

/** Tells the kinetic laws that are one flux from those that are the difference of two. */
export class Fluxes {
  private readonly signed = new Set<string>();

  constructor(private readonly definitions: Definitions) {
    for (const { name, element, kind, value } of definitions.values()) {
      const isCount = kind === 'state' && element.name === 'species';
      if (!isCount && this.isNet(value)) this.signed.add(name);
    }
  }

  /** Whether a formula holds a subtraction or a negative number that could stand for a backward flux. */
  isNet(value: Term): boolean {
    const { op, args, name } = value;
    if (args.length === 0) return name ? this.signed.has(name) : (value.value as number) < 0;
    if (op === '*') {
      // X * (X - 1) counts pairs.
      const factors = factorsOf(value);
      const names = new Set(factors.flatMap((factor) => factor.name ?? []));
      const counts = ({ op: inner, args: [x, k] }: Term): boolean =>
        inner === '-' && names.has(x.name ?? '') && Number.isInteger(k.value);
      return factors.some((factor) => !counts(factor) && this.isNet(factor));
    }
    if (op === '-' || op === 'negate') return true;
    if (op === 'exp' || op === 'abs') return false;
    return (op === '^' ? [args[0]] : op === 'if' ? args.slice(1) : args).some((arg) => this.isNet(arg));
  }

  /** The two terms of a law of the form c * (forward - backward) / d. */
  split({ op, args, name }: Term, depth = 0): Pair | undefined {
    if (depth > LONGEST_SEARCH) return undefined;
    const definition = this.definitions.get(name ?? '');
    if (definition?.kind === 'let') return this.split(definition.value, depth + 1);
    const [a, b] = args;
    const [netA, netB] = args.map((arg) => this.isNet(arg));
    if (op === '-' && !netA && !netB) return [a, b];
    if (op === '+' && !netA && b.op === 'negate' && !this.isNet(b.args[0])) return [a, b.args[0]];
    if (netA === netB || !(op === '*' || (op === '/' && netA))) return undefined;
    const pair = this.split(netA ? a : b, depth + 1);
    const scaled = (part: Term): Term => (netA ? term(op, part, b) : term(op, a, part));
    return pair && [scaled(pair[0]), scaled(pair[1])];
  }
}
