import { MotesError } from '@motes/core';
import { LIMITS } from '../limits.js';
import type { Token } from './tokens.js';

/** A position in a list of tokens. */
export class Cursor {
  /** The hint for an error that has no better one: the shape of the statement being read. */
  usage = '';
  private index = 0;
  private nesting = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && token.kind !== 'text';
  }

  /** Whether `text` comes before the end of the statement. */
  seesLater(text: string): boolean {
    for (let ahead = 0; !this.peek(ahead).kind.startsWith('end'); ahead++) if (this.sees(text, ahead)) return true;
    return false;
  }

  accept(text: string): boolean {
    const seen = this.sees(text);
    if (seen) this.index++;
    return seen;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`"${text}"`);
  }

  name(wanted: string): Token {
    if (this.peek().kind !== 'name') throw this.unexpected(wanted);
    return this.next();
  }

  unexpected(wanted: string, hint: string = this.usage): MotesError {
    const token = this.peek();
    const found = token.kind.startsWith('end') ? 'the end of the line' : `"${token.text}"`;
    return new MotesError('syntax', `Expected ${wanted}, but found ${found}.`, { at: token.at, hint });
  }

  /** Runs a parser one level deeper. */
  nested<Result>(parse: () => Result): Result {
    if (++this.nesting > LIMITS.nesting) {
      throw new MotesError('limit', `The expression is nested more than ${LIMITS.nesting} deep.`, {
        at: this.peek().at,
        hint: 'Name its parts with "let".',
      });
    }
    const result = parse();
    this.nesting--;
    return result;
  }
}
