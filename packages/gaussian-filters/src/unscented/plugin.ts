import type { FilterPlugin } from '@motes/core';
import * as v from 'valibot';
import { GaussianFilter } from '../gaussian-filter.js';
import { COMMON, EMPACHER } from '../plugin-info.js';
import { UnscentedBelief } from './belief.js';
import { COUNTS, type Counts, unscentedForms } from './form.js';

export const unscentedKalman: FilterPlugin<{ sigmaSpread: number; counts: Counts }> = {
  ...COMMON,
  kind: 'filter',
  id: 'unscented-kalman',
  summary: 'A Kalman filter on sigma points of the states and the noise, which needs no derivatives',
  citation: `Julier and Uhlmann (2004), Proceedings of the IEEE 92, 401–422; ${EMPACHER}`,
  exactness: {
    approximate: 'it treats states and observations as Gaussian, with moments taken from a few chosen points',
  },
  options: v.object({
    sigmaSpread: v.optional(v.pipe(v.number(), v.minValue(1), v.maxValue(8)), Math.sqrt(3)),
    counts: v.optional(v.picklist(COUNTS), 'smooth'),
  }),
  obstacle: unscentedForms.smooth.obstacle,
  create({ model, series, options }) {
    const form = unscentedForms[options.counts].of(model);
    return new GaussianFilter(form.plan, new UnscentedBelief(form, model.schema, options.sigmaSpread), series);
  },
};
