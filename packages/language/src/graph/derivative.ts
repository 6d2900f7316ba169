import { apply, constant, constantValue, type Expr, sum } from './expr.js';
import { isFlat, partialOf, takesFirst } from './partials.js';

const ZERO = constant(0);

export const isZero = (expr: Expr): boolean => constantValue(expr) === 0;

/** A product in which a factor that is zero by construction makes the whole zero. */
export function sparseProduct(a: Expr, b: Expr): Expr {
  return isZero(a) || isZero(b) ? ZERO : apply('multiply', a, b);
}

function chain(node: Expr, slopes: readonly Expr[]): Expr {
  const { op, args } = node;
  if (op === 'if') return isZero(slopes[1]) && isZero(slopes[2]) ? ZERO : apply('if', args[0], slopes[1], slopes[2]);
  if (op === 'min' || op === 'max') return apply('if', takesFirst(node), slopes[0], slopes[1]);
  return sum(slopes.map((slope, k) => (isZero(slope) ? ZERO : sparseProduct(partialOf(node, k), slope))));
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
      const slopes = isFlat(node) ? [] : node.args.map(slope);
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
