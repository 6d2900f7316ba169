import type { MapLayout } from '../moments/form.js';

/** A pivot this far below its diagonal entry is rounding error. */
const ROUNDING = 1e-12;

/** The function slope · d - dᵀ curvature d / 2 of the distance d from some point: a log density of later data. */
export class Quadratic {
  /** The slope, and then the curvature by rows. */
  readonly terms: Float64Array;
  private readonly root: Float64Array;
  private readonly spare: Float64Array;
  private readonly line: Float64Array;

  constructor(private readonly size: number) {
    this.terms = new Float64Array(size + size * size);
    this.spare = this.terms.slice();
    this.root = new Float64Array(size * size);
    this.line = new Float64Array(size);
  }

  /** Makes it independent of one state. */
  forget(index: number): void {
    const { terms, size } = this;
    terms[index] = 0;
    for (let j = 0; j < size; j++) terms[size + index * size + j] = terms[size + j * size + index] = 0;
  }

  /** Adds the log density of a datum whose mean has the slopes `values[first…end]` in those `columns`. */
  addDatum(
    values: Float64Array,
    columns: Int32Array,
    first: number,
    end: number,
    error: number,
    variance: number,
  ): void {
    const { terms, size } = this;
    for (let e = first; e < end; e++) {
      const weight = values[e] / variance;
      terms[columns[e]] += weight * error;
      for (let f = first; f < end; f++) terms[size + columns[e] * size + columns[f]] += weight * values[f];
    }
  }

  /** The columns of a square root of a step's covariance, one after another. */
  private factor({ covariance: { starts, columns } }: MapLayout, values: Float64Array): void {
    const { root, size } = this;
    root.fill(0);
    for (let i = 0; i < size; i++)
      for (let e = starts[i]; e < starts[i + 1]; e++) root[columns[e] * size + i] = values[e];
    for (let j = 0; j < size; j++) {
      const whole = root[j * size + j];
      for (let k = 0; k < j; k++) {
        const shared = root[k * size + j];
        if (shared !== 0) for (let i = j; i < size; i++) root[j * size + i] -= shared * root[k * size + i];
      }
      const scale = root[j * size + j] > ROUNDING * whole ? 1 / Math.sqrt(root[j * size + j]) : 0;
      for (let i = j; i < size; i++) root[j * size + i] *= scale;
    }
  }

  /** Averages over a step's noise, one independent source at a time, which needs no inverse. */
  blur(layout: MapLayout, values: Float64Array): void {
    const { terms, root, line, size } = this;
    this.factor(layout, values);
    for (let source = 0; source < size; source++) {
      if (root[source * size + source] === 0) continue;
      line.fill(0);
      let pull = 0;
      for (let j = source; j < size; j++) {
        const loading = root[source * size + j];
        if (loading === 0) continue;
        pull += loading * terms[j];
        for (let i = 0; i < size; i++) line[i] += loading * terms[size + j * size + i];
      }
      let spread = 1;
      for (let j = source; j < size; j++) spread += root[source * size + j] * line[j];
      for (let i = 0; i < size; i++) {
        const share = line[i] / spread;
        terms[i] -= share * pull;
        for (let j = 0, cell = size + i * size; j < size; j++) terms[cell++] -= share * line[j];
      }
    }
  }

  /** Turns it into a function of the states before a step, whose means lie at `values` and not at `point`. */
  pullBack({ slopes: { starts, columns } }: MapLayout, values: Float64Array, point: Float64Array): void {
    const { terms, spare, line, size } = this;
    slopeAt(terms, values, point, line);
    spare.fill(0);
    for (let i = 0; i < size; i++) {
      for (let e = starts[i]; e < starts[i + 1]; e++) {
        const [slope, to] = [values[e], size + columns[e] * size];
        spare[columns[e]] += slope * line[i];
        for (let j = 0; j < size; j++) spare[to + j] += slope * terms[size + i * size + j];
      }
    }
    for (let i = 0; i < size; i++) terms[i] = spare[i];
    terms.fill(0, size);
    for (let i = 0; i < size; i++) {
      for (let e = starts[i]; e < starts[i + 1]; e++) {
        const [slope, to] = [values[e], size + columns[e] * size];
        for (let j = 0; j < size; j++) terms[to + j] += slope * spare[size + j * size + i];
      }
    }
  }
}

/** The slope, at the states that `values` begins with, of a quadratic around `point`. */
export function slopeAt(terms: Float64Array, values: Float64Array, point: Float64Array, out: Float64Array): void {
  const size = point.length;
  for (let i = 0; i < size; i++) {
    let slope = terms[i];
    for (let j = 0; j < size; j++) slope -= terms[size + i * size + j] * (values[j] - point[j]);
    out[i] = slope;
  }
}
