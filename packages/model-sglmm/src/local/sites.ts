import { type Columns, pick } from '../regression/columns.js';
import type { Responses } from '../regression/likelihood.js';
import { type Points, pickPoints } from '../space/grid.js';

/** Places in the plane of the fit, with covariates in standard units. */
export interface Places extends Points {
  readonly covariates: Columns;
}

export interface Sites extends Places, Responses {}

export function pickSites(sites: Sites, rows: ArrayLike<number>): Sites {
  return {
    family: sites.family,
    ...pickPoints(sites, rows),
    covariates: sites.covariates.map((column) => pick(column, rows)),
    response: pick(sites.response, rows),
    size: pick(sites.size, rows),
    offset: pick(sites.offset, rows),
  };
}
