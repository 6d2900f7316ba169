import { distance } from 'fastest-levenshtein';

/** A place in a user's file. Lines and columns count from 1. */
export interface Location {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  /** How many characters to underline. */
  readonly length?: number;
  /** The whole source line. */
  readonly text?: string;
}

export interface ErrorDetails {
  /** What to try. */
  readonly hint?: string;
  readonly at?: Location;
  /** `system` marks a failure of the machine, such as a full disk, and not of what the user gave. */
  readonly blame?: 'input' | 'system';
}

/** A {@link MotesError} as plain data, which survives a trip between threads. */
export interface ErrorRecord extends ErrorDetails {
  readonly code: string;
  readonly message: string;
}

/** An error meant for the user: a stable code, what is wrong, where, and what to try. */
export class MotesError extends Error {
  override readonly name: string = 'MotesError';
  readonly code: string;
  readonly hint?: string;
  readonly at?: Location;
  readonly blame: 'input' | 'system';

  constructor(code: string, message: string, details: ErrorDetails = {}) {
    super(message);
    this.code = code;
    this.hint = details.hint;
    this.at = details.at;
    this.blame = details.blame ?? 'input';
  }

  toJSON(): ErrorRecord {
    return { code: this.code, message: this.message, hint: this.hint, at: this.at, blame: this.blame };
  }
}

/** Checks by name, since a plugin may bring its own copy of this package. */
export function isMotesError(error: unknown): error is MotesError {
  return error instanceof Error && error.name === 'MotesError';
}

const EXCERPT_WIDTH = 120;

function excerpt({ text = '', line, column = 1, length = 1 }: Location): string[] {
  const first = column > EXCERPT_WIDTH - 20 ? column - 60 : 0;
  const shown = text.slice(first, first + EXCERPT_WIDTH).replaceAll('\t', ' ');
  const indent = column - 1 - first;
  const carets = '^'.repeat(Math.max(1, Math.min(length, shown.length - indent)));
  const gutter = String(line ?? '');
  return [`  ${gutter} | ${shown}`, `  ${' '.repeat(gutter.length)} | ${' '.repeat(indent)}${carets}`];
}

/** Renders an error for a terminal. Control characters from users' files are shown, not obeyed. */
export function formatError({ code, message, at, hint }: ErrorRecord): string {
  const lines = [`error[${code}]: ${message}`];
  if (at) {
    const place = [at.file, at.line && `line ${at.line}`, at.column && `column ${at.column}`];
    if (place.some(Boolean)) lines.push(`  in ${place.filter(Boolean).join(', ')}`);
    if (at.text !== undefined) lines.push(...excerpt(at));
  }
  if (hint) lines.push(`  hint: ${hint}`);
  return lines.join('\n').replace(/[^\P{Cc}\n]/gu, '\uFFFD');
}

const LISTED_NAMES = 24;
const COMPARED_CHARACTERS = 100;

/** A hint for an unknown name: the nearest known one, or else the list of them. */
export function suggest(name: string, known: Iterable<string>, plural: string): string {
  const names = [...new Set(known)];
  const folded = (text: string): string => text.slice(0, COMPARED_CHARACTERS).toLowerCase();
  const gaps = names.map((other) => distance(folded(name), folded(other)));
  const least = gaps.reduce((a, b) => Math.min(a, b), Infinity);
  if (least < name.length && least <= Math.max(2, folded(name).length / 3)) {
    return `Did you mean "${names[gaps.indexOf(least)]}"?`;
  }
  if (names.length === 0) return `There are no ${plural}.`;
  const more = names.length > LISTED_NAMES ? ', …' : '';
  return `The ${plural} are: ${names.slice(0, LISTED_NAMES).join(', ')}${more}.`;
}
