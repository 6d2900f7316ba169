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

/** Adds to `out` the products of the columns with `values`, whose first entry stands for row `from`. */
export function addProducts(columns: Columns, values: Float64Array, from: number, to: number, out: Float64Array): void {
  let j = 0;
  for (; j + 4 <= columns.length; j += 4) {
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
  for (; j < columns.length; j++) {
    const a = columns[j];
    let p = 0;
    for (let i = from, k = 0; i < to; i++, k++) p += values[k] * a[i];
    out[j] += p;
  }
}

/** Adds to two rows of X'WX their first entries, in fours, and returns how many. Each load then serves twice. */
function addToPair(
  columns: Columns,
  [upper, lower]: readonly Float64Array[],
  [first, second]: readonly Float64Array[],
  from: number,
  to: number,
): number {
  let j = 0;
  for (; j + 4 <= upper.length; j += 4) {
    const a = columns[j];
    const b = columns[j + 1];
    const c = columns[j + 2];
    const d = columns[j + 3];
    let a1 = 0;
    let b1 = 0;
    let c1 = 0;
    let d1 = 0;
    let a2 = 0;
    let b2 = 0;
    let c2 = 0;
    let d2 = 0;
    for (let i = from, k = 0; i < to; i++, k++) {
      const u = first[k];
      const v = second[k];
      a1 += u * a[i];
      a2 += v * a[i];
      b1 += u * b[i];
      b2 += v * b[i];
      c1 += u * c[i];
      c2 += v * c[i];
      d1 += u * d[i];
      d2 += v * d[i];
    }
    upper[j] += a1;
    upper[j + 1] += b1;
    upper[j + 2] += c1;
    upper[j + 3] += d1;
    lower[j] += a2;
    lower[j + 1] += b2;
    lower[j + 2] += c2;
    lower[j + 3] += d2;
  }
  return j;
}

/** The rows of the lower triangle of X'WX, from row `first` on. */
export function gramRows(columns: Columns, weights: Float64Array, first = 0): Float64Array[] {
  const rows = columns.slice(first).map((_, k) => new Float64Array(first + k + 1));
  const weighted = [new Float64Array(TILE), new Float64Array(TILE)];
  for (let from = 0; from < weights.length; from += TILE) {
    const to = Math.min(from + TILE, weights.length);
    for (let r = 0; r < rows.length; r += 2) {
      const pair = rows.slice(r, r + 2);
      for (let k = 0; k < pair.length; k++) {
        const [column, values] = [columns[first + r + k], weighted[k]];
        for (let i = from; i < to; i++) values[i - from] = weights[i] * column[i];
      }
      const done = pair.length === 2 ? addToPair(columns, pair, weighted, from, to) : 0;
      for (const [k, row] of pair.entries())
        addProducts(columns.slice(done, row.length), weighted[k], from, to, row.subarray(done));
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
