import { isZero, sparseProduct } from './derivative.js';
import { apply, constant, type Expr, sum } from './expr.js';
import { formula } from './formula.js';

// Linear algebra on expressions. Entries that are zero by construction cost nothing.

export type Vector = readonly Expr[];
export type Matrix = readonly Vector[];

export const dot = (a: Vector, b: Vector): Expr => sum(a.map((entry, k) => sparseProduct(entry, b[k])));
export const matrixTimes = (matrix: Matrix, vector: Vector): Expr[] => matrix.map((row) => dot(row, vector));
/** a · bᵀ */
export const timesTransposed = (a: Matrix, b: Matrix): Expr[][] => a.map((row) => matrixTimes(b, row));
export const transposed = (matrix: Matrix, columns: number): Expr[][] =>
  Array.from({ length: columns }, (_, j) => matrix.map((row) => row[j]));
export const plus = (a: Vector, b: Vector): Expr[] => a.map((entry, k) => apply('add', entry, b[k]));
export const minus = (a: Vector, b: Vector): Expr[] => a.map((entry, k) => apply('subtract', entry, b[k]));
export const scaled = (vector: Vector, factor: Expr): Expr[] => vector.map((entry) => sparseProduct(entry, factor));

/** A lower Cholesky factor. A direction with no variance has a column of zeros, and an inverse of zero. */
export interface Factor {
  readonly lower: Matrix;
  /** The reciprocals of the diagonal. */
  readonly inverses: Vector;
  /** Whether each direction has variance. */
  readonly open: Vector;
}

/** Factors a positive semi-definite matrix from its lower triangle. `closed` marks directions to leave out. */
export function choleskyOf(matrix: Matrix, closed: Vector = []): Factor {
  const zero = constant(0);
  const lower = matrix.map(() => matrix.map(() => zero));
  const inverses: Expr[] = [];
  const open: Expr[] = [];
  for (const [j, row] of matrix.entries()) {
    const rest = (i: number): Expr => apply('subtract', matrix[i][j], dot(lower[i].slice(0, j), lower[j]));
    const pivot = rest(j);
    open[j] = formula('pivot > 1e-11 * whole and pivot < inf and not closed', {
      pivot,
      whole: row[j],
      closed: closed[j] ?? 0,
    });
    const root = apply('sqrt', pivot);
    inverses[j] = formula('if(open, 1 / root, 0)', { open: open[j], root });
    for (let i = j + 1; i < matrix.length; i++) {
      const below = rest(i);
      lower[i][j] = isZero(below)
        ? zero
        : formula('if(open, below * inverse, 0)', { open: open[j], below, inverse: inverses[j] });
    }
    lower[j][j] = apply('if', open[j], root, 0);
  }
  return { lower, inverses, open };
}

/** Solves lower · x = b. `rests` is what is left of each entry of b before its division. */
export function solveForward({ lower, inverses, open }: Factor, b: Vector): { x: Expr[]; rests: Expr[] } {
  const x: Expr[] = [];
  const rests = b.map((entry, i) => {
    const rest = apply('subtract', entry, dot(x, lower[i]));
    x.push(isZero(rest) ? rest : apply('if', open[i], apply('multiply', rest, inverses[i]), 0));
    return rest;
  });
  return { x, rests };
}

/** Solves lowerᵀ · x = b. */
export function solveBackward({ lower, inverses }: Factor, b: Vector): Expr[] {
  const x = b.map(() => constant(0));
  for (let i = b.length - 1; i >= 0; i--)
    x[i] = sparseProduct(
      apply(
        'subtract',
        b[i],
        dot(
          x,
          lower.map((row) => row[i]),
        ),
      ),
      inverses[i],
    );
  return x;
}
