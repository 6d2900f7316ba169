import { addColumns, addProducts, dot } from '../regression/columns.js';
import { eigenOfProduct } from '../regression/eigen.js';
import { Factor } from '../regression/factor.js';
import type { LocalPosterior } from './posterior.js';

/**
 * A normal approximation of the coefficients given σ², for every σ² at once. Along its axes both the information and
 * δ's prior are diagonal, so that the collinearity of the basis is gone and a new σ² needs no new factorisation.
 */
export interface Reference {
  /** Coefficients are Σ u · axis, and each u is the product of the coefficients with a dual. */
  readonly axes: readonly Float64Array[];
  readonly duals: readonly Float64Array[];
  /** At this 1 / σ², u is standard normal about `centre`, and δ's prior gives these shares of its precision. */
  readonly precision: number;
  readonly centre: Float64Array;
  readonly priorShares: Float64Array;
}

export function referenceAt(
  posterior: LocalPosterior,
  coefficients: Float64Array,
  information: readonly Float64Array[],
  precision: number,
): Reference {
  const factor = Factor.of(information, posterior.precisions(precision));
  const inverse = Array.from({ length: posterior.knots }, (_, j) => factor.inverseColumn(posterior.design.fixed + j));
  const root = Math.sqrt(precision);
  const { vectors, values } = eigenOfProduct(
    factor.rows.map((_, i) => Float64Array.from(inverse, (column) => root * column[i])),
  );
  const duals = vectors.map((vector) => Float64Array.from(factor.rows, (row) => dot(row, vector)));
  return {
    axes: vectors.map((vector) => factor.backward(vector)),
    duals,
    precision,
    centre: Float64Array.from(duals, (dual) => dot(dual, coefficients)),
    priorShares: values.map((share) => Math.min(1, share)),
  };
}

/** The reference at one σ², as a map from standard normals. */
export class Whitening {
  /** The log of the map's Jacobian. */
  readonly logVolume: number = 0;
  /** The log of the reference's integral over the coefficients, up to a constant. */
  readonly logMass: number = 0;
  private readonly sds: Float64Array;
  private readonly means: Float64Array;

  constructor(
    private readonly reference: Reference,
    precision: number,
  ) {
    const { priorShares, centre } = reference;
    this.sds = new Float64Array(centre.length);
    this.means = new Float64Array(centre.length);
    for (let j = 0; j < centre.length; j++) {
      const variance = 1 / (1 - priorShares[j] + (priorShares[j] * precision) / reference.precision);
      this.sds[j] = Math.sqrt(variance);
      this.means[j] = centre[j] * variance;
      this.logVolume += 0.5 * Math.log(variance);
      this.logMass += 0.5 * centre[j] ** 2 * (variance - 1);
    }
    this.logMass += this.logVolume;
  }

  coefficients(normals: Float64Array): Float64Array {
    const out = new Float64Array(normals.length);
    const along = normals.map((z, j) => this.means[j] + this.sds[j] * z);
    addColumns(this.reference.axes, along, 0, out.length, out);
    return out;
  }

  normals(coefficients: Float64Array): Float64Array {
    return products(this.reference.duals, coefficients).map((u, j) => (u - this.means[j]) / this.sds[j]);
  }

  /** A gradient in the coefficients, as one in the normals. */
  pullBack(gradient: Float64Array): Float64Array {
    return products(this.reference.axes, gradient).map((value, j) => value * this.sds[j]);
  }
}

function products(vectors: readonly Float64Array[], values: Float64Array): Float64Array {
  const out = new Float64Array(vectors.length);
  addProducts(vectors, values, 0, values.length, out);
  return out;
}
