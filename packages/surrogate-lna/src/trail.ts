import { factorise, multiplyTransposed, solveFactored } from '@motes/math/internal';
import type { LnaForm } from './form.js';
import { momentCount, packed } from './moment-equations.js';

/** What a solve leaves behind. */
export interface Knots {
  /** For each of the solver's knots: the time, then η, V and G, then their slopes. */
  values: Float64Array;
  length: number;
  /** Where the knots of each solved gap end. */
  readonly ends: number[];
}

export const noKnots = (): Knots => ({ values: new Float64Array(0), length: 0, ends: [] });

/**
 * The mean η, covariance V and fundamental matrix G along a solve. Between any two times of a gap they give
 * the LNA's step: its slopes are F = G₁ G₀⁻¹, and it adds the covariance V₁ - F V₀ Fᵀ.
 */
export class Trail {
  /** The counted work of `stepTo`. */
  readonly stepWork: number;
  private readonly moments: number;
  private readonly size: number;
  /** What is being written or read. */
  knots: Knots = noKnots();
  private knot = 0;
  private end = 0;
  private before: Float64Array;
  private after: Float64Array;
  private readonly step: Float64Array;
  private readonly swaps: Int32Array;
  private readonly row: Float64Array;
  private readonly square: Float64Array;
  private readonly slopes: Float64Array;
  private readonly carried: Float64Array;

  constructor(private readonly form: LnaForm) {
    const { dimension, moving } = form;
    const zeros = (length: number): Float64Array => new Float64Array(length);
    this.moments = momentCount(dimension);
    this.size = this.moments + dimension ** 2;
    this.stepWork = 60 + 4 * this.size + 3 * dimension ** 3;
    [this.before, this.after] = [this.size, this.size].map(zeros);
    [this.square, this.slopes, this.carried] = [0, 1, 2].map(() => zeros(dimension ** 2));
    this.step = zeros(momentCount(moving.length) + moving.length ** 2);
    this.row = zeros(dimension);
    this.swaps = new Int32Array(dimension);
  }

  clear(): void {
    this.knots.length = this.knots.ends.length = 0;
  }

  /** Takes a knot from equations that begin with the moments and end with G. */
  readonly add = (time: number, y: Float64Array, slope: Float64Array): void => {
    const { size, moments, knots } = this;
    const at = knots.length;
    knots.length += 1 + 2 * size;
    if (knots.length > knots.values.length) {
      const larger = new Float64Array(2 * knots.length);
      larger.set(knots.values);
      knots.values = larger;
    }
    const { values } = knots;
    values[at] = time;
    for (let k = 0; k < size; k++) {
      const from = k < moments ? k : k + y.length - size;
      values[at + 1 + k] = y[from];
      values[at + 1 + size + k] = slope[from];
    }
  };

  endGap(): void {
    this.knots.ends.push(this.knots.length);
  }

  /** Begins to read the gap before a row, at its start. */
  enter(row: number, time: number): void {
    this.knot = this.knots.ends[row - 1] ?? 0;
    this.end = this.knots.ends[row] ?? 0;
    if (this.knot < this.end) this.interpolate(time, this.after);
  }

  /** By Hermite's cubic. Times must not fall. */
  private interpolate(time: number, out: Float64Array): void {
    const { size } = this;
    const knots = this.knots.values;
    const stride = 1 + 2 * size;
    while (this.knot + 2 * stride < this.end && knots[this.knot + stride] <= time) this.knot += stride;
    const [a, b] = [this.knot + 1, this.knot + 1 + stride];
    const width = knots[b - 1] - knots[a - 1];
    const s = (time - knots[a - 1]) / width;
    const [rise, early, late] = [s * s * (3 - 2 * s), width * s * (1 - s) ** 2, width * s * s * (s - 1)];
    for (let k = 0; k < size; k++)
      out[k] =
        knots[a + k] + rise * (knots[b + k] - knots[a + k]) + early * knots[a + size + k] + late * knots[b + size + k];
  }

  /** Leaves F in `slopes`, and F V₀ Fᵀ in `square`. */
  private carry(): void {
    const { before, after, square, slopes, carried, swaps, row, moments } = this;
    const { dimension } = this.form;
    for (let i = 0; i < dimension; i++)
      for (let j = 0; j < dimension; j++) square[j * dimension + i] = before[moments + i * dimension + j];
    factorise(square, swaps);
    for (let i = 0; i < dimension; i++) {
      for (let j = 0; j < dimension; j++) row[j] = after[moments + i * dimension + j];
      solveFactored(square, swaps, row);
      for (let j = 0; j < dimension; j++) slopes[i * dimension + j] = row[j];
    }
    for (let i = 0; i < dimension; i++)
      for (let j = 0; j < dimension; j++) square[i * dimension + j] = before[dimension + packed(i, j)];
    multiplyTransposed(multiplyTransposed(slopes, square, dimension, carried), slopes, dimension, square);
  }

  /**
   * The step from the last time to this one, in which the moving coordinates x change by `b + A x` with covariance Q:
   * b, then A by rows, then the lower triangle of Q. All are 0 where the solve failed or G has no inverse.
   */
  stepTo(time: number): Float64Array {
    if (this.knot >= this.end) return this.step.fill(0);
    [this.before, this.after] = [this.after, this.before];
    this.interpolate(time, this.after);
    this.carry();
    const { before, after, square, slopes, step } = this;
    const { dimension, moving } = this.form;
    const count = moving.length;
    for (let i = 0; i < count; i++) {
      step[i] = after[i];
      for (let j = 0; j < count; j++) {
        step[i] -= slopes[i * dimension + j] * before[j];
        step[count + i * count + j] = slopes[i * dimension + j] - Number(i === j);
        if (j <= i)
          step[count + count * count + packed(i, j)] = after[dimension + packed(i, j)] - square[i * dimension + j];
      }
    }
    for (let k = 0; k < step.length; k++) if (!Number.isFinite(step[k])) return step.fill(0);
    return step;
  }
}
