import { isZero } from './derivative.js';
import { apply, constant, type Expr, product, variesByParticle } from './expr.js';

/** `offset + Σ coefficient · unknown`. No unknown appears in the offset or in a coefficient. */
export interface Affine<Key> {
  readonly offset: Expr;
  readonly terms: ReadonlyMap<Key, Expr>;
}

function mapAffine<Key>({ offset, terms }: Affine<Key>, map: (part: Expr) => Expr): Affine<Key> {
  return {
    offset: isZero(offset) ? offset : map(offset),
    terms: new Map([...terms].map(([key, coefficient]) => [key, map(coefficient)])),
  };
}

function zipAffine<Key>(a: Affine<Key>, b: Affine<Key>, zip: (left: Expr, right: Expr) => Expr): Affine<Key> {
  const zero = constant(0);
  const keys = new Set([...a.terms.keys(), ...b.terms.keys()]);
  return {
    offset: isZero(a.offset) && isZero(b.offset) ? zero : zip(a.offset, b.offset),
    terms: new Map([...keys].map((key) => [key, zip(a.terms.get(key) ?? zero, b.terms.get(key) ?? zero)])),
  };
}

/**
 * Returns a function that writes an expression as an affine form in some unknowns, or gives
 * undefined if it is not one. The unknowns are the nodes with a key; all have one of the bits `uses`.
 */
export function affineIn<Key>(
  uses: number,
  keyOf: (node: Expr) => Key | undefined,
): (expr: Expr) => Affine<Key> | undefined {
  const done = new Map<Expr, Affine<Key> | undefined>();
  const split = (expr: Expr): Affine<Key> | undefined => {
    if (!(expr.uses & uses)) return { offset: expr, terms: new Map() };
    if (!done.has(expr)) done.set(expr, splitNode(expr));
    return done.get(expr);
  };
  const splitNode = (expr: Expr): Affine<Key> | undefined => {
    const key = keyOf(expr);
    if (key !== undefined) return { offset: constant(0), terms: new Map([[key, constant(1)]]) };
    const parts = expr.args.map(split);
    if (!parts.every((part) => part !== undefined)) return undefined;
    const [a, b, c] = parts;
    const { op } = expr;
    if (op === 'negate') return mapAffine(a, (part) => apply(op, part));
    if (op === 'add' || op === 'subtract') return zipAffine(a, b, (left, right) => apply(op, left, right));
    if (op === 'multiply' && a.terms.size === 0) return mapAffine(b, (part) => apply(op, a.offset, part));
    if ((op === 'multiply' || op === 'divide') && b.terms.size === 0)
      return mapAffine(a, (part) => apply(op, part, b.offset));
    if (op === 'if' && a.terms.size === 0) return zipAffine(b, c, (yes, no) => apply(op, a.offset, yes, no));
    return undefined;
  };
  return split;
}

/** A product `shared · Π above / Π below`, where `shared` is the same for every particle. */
export interface Factors {
  readonly shared: Expr;
  readonly above: readonly Expr[];
  readonly below: readonly Expr[];
}

const MOST_FACTORS = 64;

export function factorise(expr: Expr): Factors {
  const above: Expr[] = [];
  const below: Expr[] = [];
  let shared = constant(1);
  let opened = 0;
  const collect = (node: Expr, inverted: boolean): void => {
    if (!variesByParticle(node)) {
      shared = apply(inverted ? 'divide' : 'multiply', shared, node);
    } else if ((node.op === 'multiply' || node.op === 'divide') && opened++ < MOST_FACTORS) {
      collect(node.args[0], inverted);
      collect(node.args[1], inverted !== (node.op === 'divide'));
    } else {
      (inverted ? below : above).push(node);
    }
  };
  collect(expr, false);
  return { shared, above, below };
}

export function multiplyOut({ shared, above, below }: Factors): Expr {
  return apply('divide', product([shared, ...above]), product(below));
}
