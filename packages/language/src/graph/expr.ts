import type { Location } from '@motes/core';
import type { Family } from '../laws/family.js';
import { isOperation, isTest, type Operation, operationFunction } from './operations.js';

/** What an expression depends on, as bits. */
export const Uses = {
  parameter: 1,
  /** Anything that is fixed between two rows: the step length, or a number read from the data. */
  row: 2,
  time: 4,
  state: 8,
  random: 16,
  covariate: 32,
  /** Counts since the previous row, and earlier data. Only observations may use these. */
  history: 64,
  /** dt and the Brownian increments. */
  differential: 128,
} as const;

/** A cell of the data, `lag` rows back. */
export interface DataReference {
  readonly column: number;
  readonly lag: number;
  /** Stands in where the cell is missing or lies before the first row. */
  readonly fallback?: number;
}

/** A statement, for messages. */
export interface Site {
  /** Such as `reaction infection`. */
  readonly label: string;
  readonly at?: Location;
}

/** The basic variates. `gamma` has rate 1 and needs a shape of at least 1. The last two take a uniform as well, and invert the cdf at it. */
export type Variate =
  'uniform' | 'normal' | 'exponential' | 'gamma' | 'poisson' | 'binomial' | 'poissonAt' | 'binomialAt';

interface Node {
  readonly args: readonly Expr[];
  readonly uses: number;
  readonly depth: number;
}

type Indexed = 'parameter' | 'state' | 'input' | 'differential';

/**
 * An immutable node of the model graph. A random node (`draw` or `variate`) is one draw, however
 * often it is referred to; two such nodes are independent.
 */
export type Expr = Node &
  (
    | { readonly op: 'constant'; readonly value: number }
    | { readonly op: Indexed; readonly index: number }
    | { readonly op: 'time' | 'step' }
    | { readonly op: 'data'; readonly cell: DataReference }
    | { readonly op: 'draw'; readonly family: Family; readonly site: Site }
    | { readonly op: 'variate'; readonly variate: Variate }
    | { readonly op: Operation }
  );

export type Operand = Expr | number;

/** The fields of a node with these arguments. */
export function nodeOver(args: readonly Expr[], ownUses = 0): Node {
  let uses = ownUses;
  let depth = 0;
  for (const arg of args) {
    uses |= arg.uses;
    depth = Math.max(depth, arg.depth);
  }
  return { args, uses, depth: depth + 1 };
}

export const constant = (value: number): Expr => ({ op: 'constant', value, ...nodeOver([]) });
export const toExpr = (operand: Operand): Expr => (typeof operand === 'number' ? constant(operand) : operand);
export const parameter = (index: number): Expr => ({ op: 'parameter', index, ...nodeOver([], Uses.parameter) });
export const state = (index: number, uses = 0): Expr => ({ op: 'state', index, ...nodeOver([], Uses.state | uses) });
export const input = (index: number): Expr => ({ op: 'input', index, ...nodeOver([], Uses.row) });
export const TIME: Expr = { op: 'time', ...nodeOver([], Uses.time) };
export const STEP: Expr = { op: 'step', ...nodeOver([], Uses.row) };

export function variate(kind: Variate, ...args: readonly Operand[]): Expr {
  return { op: 'variate', variate: kind, ...nodeOver(args.map(toExpr), Uses.random) };
}

/** The value of a constant node, or undefined. */
export function constantValue(expr: Expr): number | undefined {
  return expr.op === 'constant' ? expr.value : undefined;
}

/** Whether an expression can differ from one particle to the next. */
export function variesByParticle(expr: Expr): boolean {
  return (expr.uses & (Uses.state | Uses.random)) !== 0;
}

const LARGEST_UNROLLED_POWER = 16;

function power(base: Expr, exponent: number): Expr | undefined {
  if (exponent === 0.5) return apply('sqrt', base);
  if (!Number.isInteger(exponent) || Math.abs(exponent) > LARGEST_UNROLLED_POWER) return undefined;
  if (exponent < 0) return apply('divide', 1, apply('pow', base, -exponent));
  if (exponent < 2) return exponent === 0 ? constant(1) : base;
  const half = apply('pow', base, exponent >> 1);
  return apply('multiply', apply('multiply', half, half), exponent % 2 ? base : 1);
}

/** An expression as 1 or 0. */
export function truth(expr: Expr): Expr {
  return isTest(expr.op) ? expr : apply('not', apply('equal', expr, 0));
}

/** The log of exp(x), and of min(exp(x), cap), which is how the laws keep a mean finite. */
function logOfExponential({ op, args: [inner, cap] }: Expr): Expr | undefined {
  if (op === 'exp') return inner;
  if (op !== 'min' || inner.op !== 'exp' || cap.op !== 'constant') return undefined;
  return apply('min', inner.args[0], Math.log(cap.value));
}

/** Rewrites that keep the value and never hide a NaN; so 0 · x stays, and log(exp(x)) goes. */
function simplify(op: Operation, [a, b, c]: readonly Expr[]): Expr | undefined {
  const left = constantValue(a);
  const right = b && constantValue(b);
  switch (op) {
    case 'add':
      if (b.op === 'negate') return apply('subtract', a, b.args[0]);
      return left === 0 ? b : right === 0 ? a : undefined;
    case 'subtract':
      return left === 0 ? apply('negate', b) : right === 0 ? a : undefined;
    case 'multiply':
      if (left === -1 || right === -1) return apply('negate', left === -1 ? b : a);
      return left === 1 ? b : right === 1 ? a : undefined;
    case 'divide':
      if (left === 1 && b.op === 'exp') return apply('exp', apply('negate', b.args[0]));
      // Only a power of two has an exact reciprocal.
      return right && 2 ** Math.round(Math.log2(right)) === right ? apply('multiply', a, 1 / right) : undefined;
    case 'negate':
      return a.op === 'negate' ? a.args[0] : undefined;
    case 'log':
      return logOfExponential(a);
    case 'pow':
      return right === undefined ? undefined : power(a, right);
    case 'min':
      return left === Infinity ? b : right === Infinity ? a : undefined;
    case 'max':
      return left === -Infinity ? b : right === -Infinity ? a : undefined;
    case 'and':
    case 'or': {
      const known = left ?? right;
      if (known === undefined) return undefined;
      const decides = (known !== 0) === (op === 'or');
      return decides ? constant(Number(op === 'or')) : truth(left === undefined ? a : b);
    }
    case 'if':
      return left === undefined ? undefined : left !== 0 ? b : c;
    default:
      return undefined;
  }
}

/** Builds an operation, folding constants. */
export function apply(op: Operation, ...operands: readonly Operand[]): Expr {
  const args = operands.map(toExpr);
  if (args.every((arg) => arg.op === 'constant'))
    return constant(operationFunction(op)(...args.map((arg) => arg.value)));
  return simplify(op, args) ?? { op, ...nodeOver(args) };
}

/** Combines terms in a balanced tree, so that a long sum stays shallow. */
export function combine(op: Operation, terms: readonly Operand[], empty: number): Expr {
  if (terms.length <= 1) return toExpr(terms[0] ?? empty);
  const half = Math.ceil(terms.length / 2);
  return apply(op, combine(op, terms.slice(0, half), empty), combine(op, terms.slice(half), empty));
}

export const sum = (terms: readonly Operand[]): Expr => combine('add', terms, 0);
export const product = (terms: readonly Operand[]): Expr => combine('multiply', terms, 1);

/** The same node over other arguments. */
export function withArgs(expr: Expr, args: readonly Expr[]): Expr {
  if (args.every((arg, k) => arg === expr.args[k])) return expr;
  return isOperation(expr.op) ? apply(expr.op, ...args) : { ...expr, ...nodeOver(args, Uses.random) };
}
