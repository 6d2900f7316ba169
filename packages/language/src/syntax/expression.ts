import { MotesError } from '@motes/core';
import { LIMITS } from '../limits.js';
import type { Cursor } from './cursor.js';
import type { Argument, Head, Syntax } from './tree.js';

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

/** Items separated by commas, up to and including `close`. */
function parseItems<Item>(cursor: Cursor, close: string, parseItem: (cursor: Cursor) => Item): Item[] {
  const items: Item[] = [];
  while (!cursor.accept(close)) {
    items.push(parseItem(cursor));
    if (!cursor.sees(close) && !cursor.accept(',')) throw cursor.unexpected(`"," or "${close}"`);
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

/** `if(test, a, b)`, `if test then a else b`, or `if (test) a else b`. */
function parseIf(cursor: Cursor): Syntax {
  const { at } = cursor.next();
  let test: Syntax;
  if (cursor.accept('(')) {
    const args = parseItems(cursor, ')', parseArgument);
    if (args.length !== 1) return { kind: 'call', name: 'if', args, at };
    test = cursor.seesLater('then') && !cursor.sees('if') ? parseOperators(cursor, args[0].value, 0) : args[0].value;
    cursor.accept('then');
  } else {
    test = parseExpression(cursor);
    cursor.expect('then');
  }
  const yes = parseExpression(cursor);
  if (!cursor.accept('else')) throw cursor.unexpected('"else"', 'Write if(test, a, b), or if test then a else b.');
  return { kind: 'call', name: 'if', args: [test, yes, parseExpression(cursor)].map((value) => ({ value })), at };
}

function parseOperand(cursor: Cursor): Syntax {
  const { kind, text, at } = cursor.peek();
  if (kind === 'name' && text === 'if') return parseIf(cursor);
  if (kind === 'name' && !cursor.sees('(', 1)) return parseHead(cursor);
  if (kind !== 'name' && kind !== 'number' && kind !== 'text' && !['(', '[', '-', '+', 'not'].includes(text)) {
    throw cursor.unexpected('a value');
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
  cursor.expect(')');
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
