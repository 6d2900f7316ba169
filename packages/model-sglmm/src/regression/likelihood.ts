import { addColumns, addProducts, type Columns, TILE } from './columns.js';

export type Family = 'poisson' | 'bernoulli';

/** Counts with mean `size · exp(η)`, or successes in `size` trials. A row of size 0 says nothing. */
export interface Responses {
  readonly family: Family;
  readonly response: Float64Array;
  readonly size: Float64Array;
  readonly offset: Float64Array;
}

/** The mean response for each unit of size. */
export const inverseLink = (family: Family, eta: number): number =>
  family === 'poisson' ? Math.exp(eta) : 1 / (1 + Math.exp(-eta));

/** The log-likelihood of a generalised linear model with its canonical link, less the terms in the data alone. */
export class Likelihood {
  /** As of the last evaluation: each response less its mean, and its variance. */
  readonly residuals: Float64Array;
  readonly weights: Float64Array;
  /** As of the last evaluation: the mean square of the linear predictor, without the offset. */
  meanSquare = 0;
  private readonly tile = new Float64Array(TILE);

  constructor(readonly data: Responses) {
    this.residuals = new Float64Array(data.response.length);
    this.weights = new Float64Array(data.response.length);
  }

  /** Writes the gradient too, if there is a place for it. An overflow gives -Infinity. */
  at(columns: Columns, coefficients: ArrayLike<number>, gradient?: Float64Array): number {
    const { tile } = this;
    const rows = this.residuals.length;
    let total = 0;
    this.meanSquare = 0;
    gradient?.fill(0);
    for (let from = 0; from < rows; from += TILE) {
      const to = Math.min(from + TILE, rows);
      addColumns(columns, coefficients, from, to, tile.fill(0));
      total += this.data.family === 'poisson' ? this.poisson(from, to) : this.binomial(from, to);
      if (gradient) addProducts(columns, tile, from, to, gradient);
    }
    this.meanSquare /= rows;
    return Number.isNaN(total) ? -Infinity : total;
  }

  // These two turn the tile's linear predictors into residuals.

  private poisson(from: number, to: number): number {
    const { tile, residuals, weights } = this;
    const { response, size, offset } = this.data;
    let total = 0;
    let squares = 0;
    for (let i = from, k = 0; i < to; i++, k++) {
      squares += tile[k] * tile[k];
      const eta = tile[k] + offset[i];
      const mean = size[i] === 0 ? 0 : size[i] * Math.exp(eta);
      total += response[i] * eta - mean;
      weights[i] = mean;
      tile[k] = residuals[i] = response[i] - mean;
    }
    this.meanSquare += squares;
    return total;
  }

  private binomial(from: number, to: number): number {
    const { tile, residuals, weights } = this;
    const { response, size, offset } = this.data;
    let total = 0;
    let squares = 0;
    // One logarithm serves all the single trials of a tile: no factor is above 2, so the product cannot overflow.
    let product = 1;
    for (let i = from, k = 0; i < to; i++, k++) {
      squares += tile[k] * tile[k];
      const eta = tile[k] + offset[i];
      const magnitude = Math.abs(eta);
      const odds = Math.exp(-magnitude);
      const likelier = 1 / (1 + odds);
      const trials = size[i];
      if (trials === 1) product *= 1 + odds;
      else if (trials > 0) total -= trials * Math.log1p(odds);
      total += response[i] * eta - 0.5 * trials * (eta + magnitude);
      weights[i] = trials * odds * likelier * likelier;
      tile[k] = residuals[i] = response[i] - trials * (eta > 0 ? likelier : odds * likelier);
    }
    this.meanSquare += squares;
    return total - Math.log(product);
  }
}
