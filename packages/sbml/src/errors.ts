import { type Location, MotesError } from '@motes/core';

export const LIMITS = {
  /** Characters of XML. */
  file: 20_000_000,
  /** Elements within elements, with function calls written out. */
  nesting: 400,
  /** The longest chain of operations in a formula. */
  depth: 900,
  /** Characters of all formulas, with function calls written out. */
  text: 1_000_000,
  /** MathML elements, with function calls written out. */
  terms: 250_000,
  id: 256,
} as const;

export interface Placed {
  readonly at: Location;
}

/** The file breaks the rules of SBML, or leaves out something that a simulation needs. */
export function invalid({ at }: Placed, message: string, hint: string): MotesError {
  return new MotesError('bad-sbml', message, { at, hint });
}

/** The file may be valid, but no Motes model means the same. */
export function unsupported({ at }: Placed, feature: string, hint: string): MotesError {
  return new MotesError('unsupported-sbml', `Motes cannot import ${feature}.`, { at, hint });
}

export function tooLarge({ at }: Placed, message: string): MotesError {
  return new MotesError('limit', message, { at, hint: 'Simplify the model, or name its parts with assignment rules.' });
}

/** Text from the file as one short line, safe in a comment or a message. */
export function oneLine(text: string): string {
  const line = text.replace(/[\s\p{C}]+/gu, ' ').trim();
  return line.length > 80 ? `${line.slice(0, 79).replace(/\p{Cs}$/u, '')}…` : line;
}
