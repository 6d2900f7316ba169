import type { Columns } from '../regression/columns.js';
import { fitGlm } from '../regression/glm.js';
import { Likelihood, type Responses } from '../regression/likelihood.js';
import { centroids, meanByCell, occupiedCells, type Points, sumByCell } from '../space/grid.js';
import { designOf, NO_KNOTS } from './basis.js';
import type { Sites } from './sites.js';

/** The rows on which knots are chosen: a part's sites, or cells of them. */
export interface Bins extends Points {
  readonly fixed: Columns;
  /** The responses of those sites whose entry is 1, and none of those whose entry is 0. */
  responses(included: Float64Array): Responses;
}

const times = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, i) => value * b[i]);

/** Pools a large part into at most `most` cells. What its GLM explains within a cell goes into the cell's size or offset. */
export function binSites(sites: Sites, most: number, ridge: number): Bins {
  const { family, response, size, offset } = sites;
  const { columns: fixed } = designOf(sites, NO_KNOTS);
  if (response.length <= most) {
    const responses = (included: Float64Array): Responses => ({
      family,
      offset,
      response: times(response, included),
      size: times(size, included),
    });
    return { x: sites.x, y: sites.y, fixed, responses };
  }
  const likelihood = new Likelihood(sites);
  fitGlm(likelihood, fixed, new Float64Array(fixed.length).fill(ridge), {}, 1e-3);
  const expected = response.map((value, i) => value - likelihood.residuals[i]);
  const cells = occupiedCells(sites, most);
  const trials = sumByCell(cells, size);
  const logOdds = (successes: number, cell: number): number =>
    Math.max(-30, Math.min(30, Math.log(successes / (trials[cell] - successes)) || 0));
  const cellOffset = family === 'poisson' ? new Float64Array(trials.length) : sumByCell(cells, expected).map(logOdds);
  return {
    ...centroids(cells, sites),
    fixed: fixed.map((column) => meanByCell(cells, column)),
    responses: (included) => ({
      family,
      offset: cellOffset,
      response: sumByCell(cells, times(response, included)),
      size: sumByCell(cells, times(family === 'poisson' ? expected : size, included)),
    }),
  };
}
