import { MotesError } from '@motes/core';
import { LIMITS } from '../limits.js';
import type { Cursor } from './cursor.js';
import type { Argument, Head, Syntax } from './tree.js';

const EQUALITY_HINT = 'Write == to test equality.';
const IF_HINT = 'Write if(test, a, b), or if test then a else b.';
export const CONTINUATION_HINT = 'To carry an expression over to the next line, put it in brackets.';

const COMPARISON = 4;
const SIGN = 7;
const PRECEDENCE: ReadonlyMap<string, number> = new Map([
  ['or', 1],
  ['and', 2],
  ...['<', '<=', '>', '>=', '==', '!='].map((operator): [string, number] => [operator, COMPARISON]),
  ['+', 5],
  ['-', 5],
  ['*', 6],
  ['/', 6],
  ['^', 8],
]);

/** The likely mistake when the next token cannot follow a value. */
export function hintAfterValue(cursor: Cursor): string | undefined {
  if (cursor.sees('=')) return EQUALITY_HINT;
  if (cursor.sees(':')) return 'A range is written with two dots, as in 1..16.';
  const { kind } = cursor.peek();
  return kind === 'name' || kind === 'number' || cursor.sees('(') ? 'Is a "*" or a "," missing?' : undefined;
}

/** Items separated by commas, up to and including `close`. */
function parseItems<Item>(cursor: Cursor, close: string, parseItem: (cursor: Cursor) => Item): Item[] {
  const items: Item[] = [];
  while (!cursor.accept(close)) {
    items.push(parseItem(cursor));
    if (!cursor.sees(close) && !cursor.accept(','))
      throw cursor.unexpected(`"," or "${close}"`, hintAfterValue(cursor));
  }
  return items;
}

/** An expression, a range `1..n`, or a binder `a in age`. */
export function parseSelector(cursor: Cursor): Syntax {
  const { kind, text: name, at } = cursor.peek();
  if (kind === 'name' && cursor.sees('in', 1)) {
    cursor.next();
    cursor.next();
    return { kind: 'binder', name, over: cursor.nested(() => parseSelector(cursor)), at };
  }
  const first = parseExpression(cursor);
  return cursor.accept('..') ? { kind: 'range', first, last: parseExpression(cursor), at } : first;
}

function parseArgument(cursor: Cursor): Argument {
  if (cursor.peek().kind !== 'name' || !cursor.sees('=', 1)) return { value: parseSelector(cursor) };
  const { text: name, at } = cursor.next();
  cursor.next();
  return { label: { name, at }, value: parseExpression(cursor) };
}

/** A name and its subscripts. */
export function parseHead(cursor: Cursor, wanted = 'a name'): Head {
  const { text: name, at } = cursor.name(wanted);
  if (!cursor.accept('[')) return { kind: 'name', name, at };
  if (cursor.sees(']')) throw cursor.unexpected('an index');
  return { kind: 'name', name, subscripts: parseItems(cursor, ']', parseSelector), at };
}

/** Whether the test of an `if` goes on after its first brackets, as in `if (a + b) / 2 > c then`. */
function testContinues(cursor: Cursor): boolean {
  for (let ahead = 0, depth = 0; depth >= 0 && !cursor.peek(ahead).kind.startsWith('end'); ahead++) {
    const sees = (text: string): boolean => cursor.sees(text, ahead);
    if (depth === 0 && sees('then')) return true;
    if (depth === 0 && (sees('else') || sees('if'))) return false;
    depth += Number(sees('(') || sees('[')) - Number(sees(')') || sees(']'));
  }
  return false;
}

/** `if(test, a, b)`, `if test then a else b`, or `if (test) a else b`. */
function parseIf(cursor: Cursor): Syntax {
  const { at } = cursor.next();
  let test: Syntax;
  if (cursor.accept('(')) {
    const args = parseItems(cursor, ')', parseArgument);
    const label = args[0]?.label;
    if (label) throw new MotesError('syntax', 'A test cannot use "=".', { at: label.at, hint: EQUALITY_HINT });
    if (args.length !== 1) return { kind: 'call', name: 'if', args, at };
    test = testContinues(cursor) ? parseOperators(cursor, args[0].value, 0) : args[0].value;
    cursor.accept('then');
  } else {
    test = parseExpression(cursor);
    if (!cursor.accept('then')) throw cursor.unexpected('"then"', cursor.sees('=') ? EQUALITY_HINT : IF_HINT);
  }
  const yes = parseExpression(cursor);
  if (!cursor.accept('else')) throw cursor.unexpected('"else"', IF_HINT);
  return { kind: 'call', name: 'if', args: [test, yes, parseExpression(cursor)].map((value) => ({ value })), at };
}

function parseOperand(cursor: Cursor): Syntax {
  const { kind, text, at } = cursor.peek();
  if (kind === 'name' && text === 'if') return parseIf(cursor);
  if (kind === 'name' && !cursor.sees('(', 1)) return parseHead(cursor);
  if (kind !== 'name' && kind !== 'number' && kind !== 'text' && !['(', '[', '-', '+', 'not'].includes(text)) {
    const broken = kind === 'end-of-line' && PRECEDENCE.has(cursor.peek(-1).text);
    throw cursor.unexpected('a value', broken ? CONTINUATION_HINT : undefined);
  }
  cursor.next();
  if (kind === 'number') return { kind, value: Number(text), at };
  if (kind === 'text') return { kind, name: text, at };
  if (kind === 'name') {
    cursor.next();
    return { kind: 'call', name: text, args: parseItems(cursor, ')', parseArgument), at };
  }
  if (text === '[') return { kind: 'list', items: parseItems(cursor, ']', parseExpression), at };
  if (text !== '(') {
    return { kind: 'operator', operator: text, operands: [parseAbove(cursor, text === 'not' ? 2 : SIGN)], at };
  }
  const inner = parseExpression(cursor);
  if (!cursor.accept(')')) throw cursor.unexpected('")"', hintAfterValue(cursor));
  return inner;
}

function parseOperators(cursor: Cursor, first: Syntax, least: number): Syntax {
  let left = first;
  for (let length = 0, compared = false; ; length++) {
    const { kind, text: operator, at } = cursor.peek();
    const precedence = (kind === 'symbol' && PRECEDENCE.get(operator)) || 0;
    if (precedence <= least) return left;
    if (compared && precedence === COMPARISON) {
      throw new MotesError('syntax', 'Comparisons cannot be chained.', { at, hint: 'Write a < b and b < c.' });
    }
    if (length >= LIMITS.depth) {
      throw new MotesError('limit', `The expression chains more than ${LIMITS.depth} operations.`, {
        at,
        hint: 'Use sum(i in index, …) for a long sum.',
      });
    }
    cursor.next();
    compared = precedence === COMPARISON;
    // Powers group to the right.
    const right = parseAbove(cursor, operator === '^' ? SIGN : precedence);
    left = { kind: 'operator', operator, operands: [left, right], at };
  }
}

function parseAbove(cursor: Cursor, least: number): Syntax {
  return cursor.nested(() => parseOperators(cursor, parseOperand(cursor), least));
}

export function parseExpression(cursor: Cursor): Syntax {
  return parseAbove(cursor, 0);
}
