// Small dense matrices, stored by rows in one array.

/**
 * The lower Cholesky factor of a positive semi-definite matrix. A direction with no variance gives
 * a column of zeros; a NaN stays a NaN.
 */
export function cholesky(matrix: Float64Array): Float64Array {
  const size = Math.sqrt(matrix.length);
  const factor = new Float64Array(matrix.length);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * size + j];
      for (let k = 0; k < j; k++) rest -= factor[i * size + k] * factor[j * size + k];
      if (i === j) factor[i * size + i] = rest < 1e-14 * Math.abs(matrix[i * size + i]) ? 0 : Math.sqrt(rest);
      else factor[i * size + j] = factor[j * size + j] === 0 ? 0 : rest / factor[j * size + j];
    }
  }
  return factor;
}

/** Solves factor · x = b for a lower factor. A direction with no variance gets zero. */
export function solveLower(factor: Float64Array, b: ArrayLike<number>): Float64Array {
  const size = b.length;
  const x = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    let rest = b[i];
    for (let k = 0; k < i; k++) rest -= factor[i * size + k] * x[k];
    x[i] = factor[i * size + i] === 0 ? 0 : rest / factor[i * size + i];
  }
  return x;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

/** Writes a · bᵀ to `out`, where the rows of both have `inner` entries. With one row in b, that is a · b. */
export function multiplyTransposed(a: Float64Array, b: Float64Array, inner: number, out: Float64Array): Float64Array {
  if (inner === 0) return out.fill(0);
  let cell = 0;
  for (let i = 0; i < a.length; i += inner) {
    for (let j = 0; j < b.length; j += inner) {
      let sum = 0;
      for (let k = 0; k < inner; k++) sum += a[i + k] * b[j + k];
      out[cell++] = sum;
    }
  }
  return out;
}
