import { dot } from './columns.js';

/** A pivot below this share of its diagonal entry is rounding error. */
const LEAST_PIVOT = 1e-13;

/** A lower Cholesky factor that can gain and lose a variable in quadratic time. */
export class Factor {
  readonly rows: Float64Array[] = [];

  /** From the rows of a lower triangle. A pivot that rounding has eaten is raised, so that the factor has an inverse. */
  static of(triangle: readonly Float64Array[], addedDiagonal: ArrayLike<number>): Factor {
    const factor = new Factor();
    for (const [i, row] of triangle.entries())
      factor.append(
        row.map((value, j) => (j === i ? value + addedDiagonal[i] : value)),
        true,
      );
    return factor;
  }

  /** Takes over `row`, whose last entry is the diagonal one. Unless forced, it refuses a variable that the others span. */
  append(row: Float64Array, force = false): boolean {
    const last = this.rows.length;
    const least = Math.max(LEAST_PIVOT * row[last], Number.MIN_VALUE);
    this.forward(row);
    const pivot = row[last] - dot(row, row, last);
    if (!(pivot > least) && !force) return false;
    row[last] = Math.sqrt(pivot > least ? pivot : Math.max(least, -pivot));
    this.rows.push(row);
    return true;
  }

  /** Removes a variable, and restores the triangle by Givens rotations. */
  remove(index: number): void {
    const { rows } = this;
    rows.splice(index, 1);
    for (let j = index; j < rows.length; j++) {
      const length = Math.hypot(rows[j][j], rows[j][j + 1]);
      const [cos, sin] = [rows[j][j] / length, rows[j][j + 1] / length];
      for (let i = j; i < rows.length; i++) {
        const row = rows[i];
        const left = row[j];
        row[j] = cos * left + sin * row[j + 1];
        row[j + 1] = cos * row[j + 1] - sin * left;
      }
    }
  }

  /** L⁻¹ b, in place. */
  forward(b: Float64Array): Float64Array {
    const { rows } = this;
    for (let i = 0; i < rows.length; i++) b[i] = (b[i] - dot(rows[i], b, i)) / rows[i][i];
    return b;
  }

  /** L⁻ᵀ b, in place. */
  backward(b: Float64Array): Float64Array {
    for (let i = this.rows.length - 1; i >= 0; i--) {
      const row = this.rows[i];
      b[i] /= row[i];
      const value = b[i];
      for (let j = 0; j < i; j++) b[j] -= row[j] * value;
    }
    return b;
  }

  solve(b: Float64Array): Float64Array {
    return this.backward(this.forward(b.slice()));
  }

  /** The column of L⁻¹ for one variable. Its squared length is that variable's entry on the diagonal of (LL')⁻¹. */
  inverseColumn(index: number): Float64Array {
    const unit = new Float64Array(this.rows.length);
    unit[index] = 1;
    return this.forward(unit);
  }
}
