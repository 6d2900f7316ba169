// The passes over a design matrix, stored by columns. Four columns go together, to share their loads and stores.

export type Columns = readonly Float64Array[];

/** Rows worked on at a time, so that a second pass finds them in the cache. */
export const TILE = 512;

/** Adds the columns, times their coefficients, to `out`. Its first entry stands for row `from`. */
export function addColumns(columns: Columns, by: ArrayLike<number>, from: number, to: number, out: Float64Array): void {
  let j = 0;
  for (; j + 4 <= columns.length; j += 4) {
    const a = columns[j];
    const b = columns[j + 1];
    const c = columns[j + 2];
    const d = columns[j + 3];
    const p = by[j];
    const q = by[j + 1];
    const r = by[j + 2];
    const s = by[j + 3];
    for (let i = from, k = 0; i < to; i++, k++) out[k] += p * a[i] + q * b[i] + (r * c[i] + s * d[i]);
  }
  for (; j < columns.length; j++) {
    const a = columns[j];
    const p = by[j];
    for (let i = from, k = 0; i < to; i++, k++) out[k] += p * a[i];
  }
}

/** Adds to `out` the products of the first `count` columns with `values`, whose first entry stands for row `from`. */
export function addProducts(
  columns: Columns,
  values: Float64Array,
  from: number,
  to: number,
  out: Float64Array,
  count: number = columns.length,
): void {
  let j = 0;
  for (; j + 4 <= count; j += 4) {
    const a = columns[j];
    const b = columns[j + 1];
    const c = columns[j + 2];
    const d = columns[j + 3];
    let p = 0;
    let q = 0;
    let r = 0;
    let s = 0;
    for (let i = from, k = 0; i < to; i++, k++) {
      const value = values[k];
      p += value * a[i];
      q += value * b[i];
      r += value * c[i];
      s += value * d[i];
    }
    out[j] += p;
    out[j + 1] += q;
    out[j + 2] += r;
    out[j + 3] += s;
  }
  for (; j < count; j++) {
    const a = columns[j];
    let p = 0;
    for (let i = from, k = 0; i < to; i++, k++) p += values[k] * a[i];
    out[j] += p;
  }
}

/** The rows of the lower triangle of X'WX, from row `first` on. */
export function gramRows(columns: Columns, weights: Float64Array, first = 0): Float64Array[] {
  const rows = columns.slice(first).map((_, k) => new Float64Array(first + k + 1));
  const weighted = new Float64Array(TILE);
  for (let from = 0; from < weights.length; from += TILE) {
    const to = Math.min(from + TILE, weights.length);
    for (const row of rows) {
      const column = columns[row.length - 1];
      for (let i = from; i < to; i++) weighted[i - from] = weights[i] * column[i];
      addProducts(columns, weighted, from, to, row, row.length);
    }
  }
  return rows;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>, length: number = a.length): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += a[i] * b[i];
  return sum;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** Takes a column's mean out of it, and returns the mean. */
export function centre(column: Float64Array): number {
  const mean = sum(column) / column.length;
  for (let i = 0; i < column.length; i++) column[i] -= mean;
  return mean;
}

export function pick(values: Float64Array, rows: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}
