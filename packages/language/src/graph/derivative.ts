import { MotesError } from '@motes/core';
import { apply, constant, constantValue, type Expr, sum } from './expr.js';
import { formula } from './formula.js';
import { isOperation, isTest, type Operation } from './operations.js';

/** The partial derivative in each argument a, b, of an operation whose value is y. */
const PARTIALS: Readonly<Partial<Record<Operation, readonly string[]>>> = {
  add: ['1', '1'],
  subtract: ['1', '-1'],
  multiply: ['b', 'a'],
  divide: ['1 / b', '-y / b'],
  negate: ['-1'],
  pow: ['if(b == 0, 0, b * a^(b - 1))', 'if(y == 0, 0, y * log(a))'],
  abs: ['sign(a)'],
  sqrt: ['0.5 / y'],
  exp: ['y'],
  expm1: ['y + 1'],
  log: ['1 / a'],
  log1p: ['1 / (1 + a)'],
  sin: ['cos(a)'],
  cos: ['-sin(a)'],
  tan: ['1 + y^2'],
  asin: ['1 / sqrt(1 - a^2)'],
  acos: ['-1 / sqrt(1 - a^2)'],
  atan: ['1 / (1 + a^2)'],
  pnorm: ['exp(-0.5 * a^2) / sqrt(2 * pi)'],
  qnorm: ['exp(0.5 * y^2) * sqrt(2 * pi)'],
};

const STEPWISE: readonly string[] = ['floor', 'ceil', 'round'];
const ZERO = constant(0);

export const isZero = (expr: Expr): boolean => constantValue(expr) === 0;

/** A product in which a factor that is zero by construction makes the whole zero. */
export function sparseProduct(a: Expr, b: Expr): Expr {
  return isZero(a) || isZero(b) ? ZERO : apply('multiply', a, b);
}

function chain(node: Expr, slopes: readonly Expr[]): Expr {
  const { op, args } = node;
  const [a, b] = args;
  if (op === 'if') return isZero(slopes[1]) && isZero(slopes[2]) ? ZERO : apply('if', a, slopes[1], slopes[2]);
  // At a tie the first argument leads, so that max(x, 0) has slope 1 at x = 0.
  if (op === 'min') return apply('if', apply('lessOrEqual', a, b), slopes[0], slopes[1]);
  if (op === 'max') return apply('if', apply('lessOrEqual', b, a), slopes[0], slopes[1]);
  const partials = isOperation(op) ? PARTIALS[op] : undefined;
  if (!partials) {
    throw new MotesError('no-derivative', `The model cannot be differentiated through ${op}().`, {
      hint: 'Write that part with other functions, or choose a method that needs no derivatives.',
    });
  }
  return sum(
    slopes.map((slope, k) => (isZero(slope) ? ZERO : sparseProduct(formula(partials[k], { a, b, y: node }), slope))),
  );
}

/**
 * Returns a function that differentiates expressions in one direction. `slopeOf` gives the
 * derivative of a leaf, or of any node to be taken as one; other leaves are constant.
 */
export function differentiator(slopeOf: (node: Expr) => Expr | undefined): (expr: Expr) => Expr {
  const done = new Map<Expr, Expr>();
  const slope = (node: Expr): Expr => {
    let result = done.get(node) ?? slopeOf(node);
    if (!result) {
      const slopes = isTest(node.op) || STEPWISE.includes(node.op) ? [] : node.args.map(slope);
      result = slopes.every(isZero) ? ZERO : chain(node, slopes);
    }
    done.set(node, result);
    return result;
  };
  return slope;
}

/** The derivative of each expression in each of some states or parameters: `[expression][index]`. */
export function jacobian(
  expressions: readonly Expr[],
  of: 'state' | 'parameter',
  indices: readonly number[],
): Expr[][] {
  const slopes = indices.map((index) =>
    differentiator((node) => (node.op === of && node.index === index ? constant(1) : undefined)),
  );
  return expressions.map((expr) => slopes.map((slope) => slope(expr)));
}
