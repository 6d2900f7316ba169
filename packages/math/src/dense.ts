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

/** Overwrites a matrix with its LU factors, and records the row swapped in at each stage. */
export function factorise(matrix: Float64Array, swaps: Int32Array): void {
  const size = swaps.length;
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let i = k + 1; i < size; i++) if (Math.abs(matrix[i * size + k]) > Math.abs(matrix[best * size + k])) best = i;
    swaps[k] = best;
    for (let j = k; best !== k && j < size; j++) {
      const held = matrix[k * size + j];
      matrix[k * size + j] = matrix[best * size + j];
      matrix[best * size + j] = held;
    }
    for (let i = k + 1; i < size; i++) {
      if (matrix[i * size + k] === 0) continue;
      const factor = matrix[i * size + k] / matrix[k * size + k];
      matrix[i * size + k] = factor;
      for (let j = k + 1; j < size; j++) matrix[i * size + j] -= factor * matrix[k * size + j];
    }
  }
}

export function solveFactored(matrix: Float64Array, swaps: Int32Array, x: Float64Array): void {
  const size = swaps.length;
  for (let k = 0; k < size; k++) {
    const value = x[swaps[k]];
    x[swaps[k]] = x[k];
    x[k] = value;
    for (let i = k + 1; i < size; i++) x[i] -= matrix[i * size + k] * value;
  }
  for (let i = size - 1; i >= 0; i--) {
    let rest = x[i];
    for (let j = i + 1; j < size; j++) rest -= matrix[i * size + j] * x[j];
    x[i] = rest / matrix[i * size + i];
  }
}
