import { type Columns, centre, dot } from '../regression/columns.js';
import { type Points, radiusOf } from '../space/grid.js';
import type { Places } from './sites.js';

/** r² log r, from r². */
export const thinPlate = (square: number): number => (square > 0 ? 0.5 * square * Math.log(square) : 0);

/** The distance that counts as 1 in a part. A fixed share of the part's size keeps δ's prior free of units. */
export const unitOf = (points: Points): number => 2 * radiusOf(points) || 1;

export function thinPlateColumns({ x, y }: Points, knots: Points, unit: number): Float64Array[] {
  const scale = 1 / (unit * unit);
  return Array.from(knots.x, (knotX, j) => {
    const [column, knotY] = [new Float64Array(x.length), knots.y[j]];
    for (let i = 0; i < x.length; i++) {
      const dx = x[i] - knotX;
      const dy = y[i] - knotY;
      column[i] = thinPlate(scale * (dx * dx + dy * dy));
    }
    return column;
  });
}

/** The terms of a part's linear predictor: 1, the covariates that vary in it, and a thin-plate function for each knot. */
export interface Basis {
  readonly covariates: readonly number[];
  readonly knots: Points;
  readonly unit: number;
  /** Each term but the first has its mean over the part taken out, so that the intercept is the part's level. */
  readonly means: Float64Array;
}

export interface Design {
  readonly basis: Basis;
  readonly columns: Columns;
  /** How many columns come before the thin-plate ones. */
  readonly fixed: number;
}

/** A covariate whose sd in a part is below this share of its sd over all the data is constant there. */
const LEAST_SPREAD = 1e-6;

export const NO_KNOTS: Points = { x: new Float64Array(0), y: new Float64Array(0) };

export function designOf(places: Places, knots: Points): Design {
  const count = places.x.length;
  const varying = places.covariates
    .map((values, index) => ({ index, column: values.slice() }))
    .map((each) => ({ ...each, mean: centre(each.column) }))
    .filter(({ column }) => dot(column, column) > count * LEAST_SPREAD ** 2);
  const unit = unitOf(places);
  const splines = thinPlateColumns(places, knots, unit);
  const means = Float64Array.from([0, ...varying.map(({ mean }) => mean), ...splines.map(centre)]);
  return {
    basis: { covariates: varying.map(({ index }) => index), knots, unit, means },
    columns: [new Float64Array(count).fill(1), ...varying.map(({ column }) => column), ...splines],
    fixed: 1 + varying.length,
  };
}

/** The terms at any place, in the part or out of it. */
export function termsAt({ covariates, knots, unit, means }: Basis, places: Places, row: number): Float64Array {
  const terms = new Float64Array(means.length);
  let filled = 0;
  terms[filled++] = 1;
  for (const index of covariates) terms[filled++] = places.covariates[index][row];
  for (let j = 0; j < knots.x.length; j++)
    terms[filled++] = thinPlate(((places.x[row] - knots.x[j]) ** 2 + (places.y[row] - knots.y[j]) ** 2) / unit ** 2);
  for (let j = 0; j < terms.length; j++) terms[j] -= means[j];
  return terms;
}
