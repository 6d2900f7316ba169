import { dot } from './columns.js';

const MOST_SWEEPS = 30;

function rotate(a: Float64Array, b: Float64Array, cos: number, sin: number): void {
  for (let i = 0; i < a.length; i++) {
    const left = a[i];
    a[i] = cos * left - sin * b[i];
    b[i] = sin * left + cos * b[i];
  }
}

/** Orthonormal eigenvectors and the eigenvalues of MM', from the rows of M, by one-sided Jacobi rotations in place. */
export function eigenOfProduct(rows: readonly Float64Array[]): { vectors: Float64Array[]; values: Float64Array } {
  const vectors = rows.map((_, i) => Float64Array.from(rows, (_row, j) => Number(i === j)));
  const values = Float64Array.from(rows, (row) => dot(row, row));
  const negligible = 1e-9 * Math.max(...values);
  for (let sweep = 0, rotated = true; rotated && sweep < MOST_SWEEPS; sweep++) {
    rotated = false;
    for (let i = 1; i < rows.length; i++) {
      for (let j = 0; j < i; j++) {
        const product = dot(rows[i], rows[j]);
        if (!(Math.abs(product) > negligible)) continue;
        const ratio = (values[j] - values[i]) / (2 * product);
        const tan = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.hypot(1, ratio));
        const cos = 1 / Math.hypot(1, tan);
        rotate(rows[i], rows[j], cos, cos * tan);
        rotate(vectors[i], vectors[j], cos, cos * tan);
        values[i] -= tan * product;
        values[j] += tan * product;
        rotated = true;
      }
    }
  }
  return { vectors, values: Float64Array.from(rows, (row) => dot(row, row)) };
}
