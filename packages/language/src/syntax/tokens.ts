import { type Location, MotesError } from '@motes/core';
import { LIMITS } from '../limits.js';

export interface Token {
  readonly kind: 'name' | 'number' | 'text' | 'date' | 'symbol' | 'end-of-line' | 'end-of-file';
  readonly text: string;
  readonly at: Location;
}

const SYMBOLS = String.raw`->|<=|>=|==|!=|&&|\|\||\*\*|\.\.|[-+*/^()[\],=~@:<>!]`;
const NUMBER = String.raw`(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?`;
const TOKEN = new RegExp(
  String.raw`\s+|#.*|(?<name>[\p{L}_][\p{L}\p{M}\p{N}_]*)|(?<number>${NUMBER})|"(?<text>[^"]*)"|(?<symbol>${SYMBOLS})`,
  'suy',
);
// Dates in other forms are read too, to be refused and not taken for arithmetic.
const DATE = /\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?:[T ]\d{2}:\d{2}(?::\d{2})?)?/y;

const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ['**', '^'],
  ['&&', 'and'],
  ['||', 'or'],
  ['!', 'not'],
]);
const WORD_SYMBOLS: ReadonlySet<string> = new Set(['and', 'or', 'not', 'in', 'then', 'else']);

// What text pasted from a paper or a word processor holds in place of the plain character.
const LOOKALIKES: Readonly<Record<string, string>> = {
  '−': '-',
  '–': '-',
  '—': '-',
  '×': '*',
  '·': '*',
  '÷': '/',
  '∼': '~',
  '→': '->',
  '≤': '<=',
  '≥': '>=',
  '“': '"',
  '”': '"',
  "'": '"',
};

function strayCharacter(character: string, at: Location): MotesError {
  const hints: Record<string, string> = {
    '"': 'Close the quotation mark on the same line.',
    ';': 'Put one statement on each line.',
    '.': 'Names are made of letters, digits and "_". Put a column name with other characters in double quotes.',
    '∅': 'Leave that side of the reaction empty.',
    '&': 'Write "and".',
    '|': 'Write "or", or abs(x) for an absolute value.',
    '{': 'Use round brackets.',
    '%': 'Use mod(a, b) for a remainder.',
  };
  const plain = LOOKALIKES[character];
  const hint = plain ? `Write ${plain} instead.` : (hints[character] ?? 'Remove it, or start a comment with "#".');
  const code = character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
  const shown = /\p{C}/u.test(character) ? `U+${code}, which is invisible` : `"${character}"`;
  return new MotesError('syntax', `Unexpected character ${shown}.`, { at, hint });
}

function tokeniseLine(text: string, line: number, file: string | undefined, tokens: Token[]): void {
  for (let offset = 0; offset < text.length; ) {
    const place = (length: number): Location => ({ file, line, column: offset + 1, length, text });
    DATE.lastIndex = TOKEN.lastIndex = offset;
    const date = tokens.at(-1)?.text === 'from' ? DATE.exec(text) : null;
    const match = date ?? TOKEN.exec(text);
    if (!match) throw strayCharacter(String.fromCodePoint(text.codePointAt(offset) as number), place(1));
    const found = date ? ['date', date[0]] : Object.entries(match.groups ?? {}).find(([, part]) => part !== undefined);
    if (found) {
      const [kind, word] = found as [Token['kind'], string];
      const at = place(match[0].length);
      if (kind === 'symbol' || (kind === 'name' && WORD_SYMBOLS.has(word))) {
        tokens.push({ kind: 'symbol', text: SYNONYMS.get(word) ?? word, at });
      } else {
        tokens.push({ kind, text: word.normalize(), at });
      }
    }
    offset += match[0].length;
  }
}

/** Splits model text into tokens. A line goes on to the next while a bracket is open. */
export function tokenise(source: string, file?: string): Token[] {
  if (source.length > LIMITS.text) {
    throw new MotesError('limit', `The model has ${source.length} characters; the limit is ${LIMITS.text}.`, {
      at: file ? { file } : undefined,
      hint: 'Check that this is the model file. Indices and sums write a large model briefly.',
    });
  }
  const tokens: Token[] = [];
  const open: Token[] = [];
  let end: Location = { file };
  for (const [index, text] of source
    .replace(/^\uFEFF/, '')
    .split(/\r\n|[\r\n\u0085\u2028\u2029]/)
    .entries()) {
    const first = tokens.length;
    tokeniseLine(text, index + 1, file, tokens);
    if (tokens.length === first) continue;
    for (const token of tokens.slice(first)) {
      if (token.kind !== 'symbol') continue;
      if ('(['.includes(token.text)) open.push(token);
      if (')]'.includes(token.text)) open.pop();
    }
    const { column = 1, length = 0 } = tokens[tokens.length - 1].at;
    end = { file, line: index + 1, column: column + length, text };
    if (open.length === 0) tokens.push({ kind: 'end-of-line', text: '', at: end });
  }
  const unclosed = open.at(-1);
  if (unclosed) {
    throw new MotesError('syntax', `This "${unclosed.text}" is never closed.`, {
      at: unclosed.at,
      hint: `Add the matching "${unclosed.text === '(' ? ')' : ']'}".`,
    });
  }
  return [...tokens, { kind: 'end-of-file', text: '', at: end }];
}
