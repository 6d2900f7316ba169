import type { FilterPlugin } from '@motes/core';
import * as v from 'valibot';
import { LnaFilter } from './filter.js';
import { formOf, lnaObstacle } from './form.js';
import { APPROXIMATE, LNA, toleranceOption } from './plugin-info.js';

/**
 * The LNA of cumulative firings is that of the states and of the firings since the last row, in other
 * coordinates. In those a count is part of the state, which is what makes the usual backward sampler right.
 */
export const incidenceFilter: FilterPlugin<{ lnaTolerance: number; eulerStep: number }> = {
  ...LNA,
  kind: 'filter',
  id: 'lna-incidence',
  summary: 'A Kalman filter on the linear noise approximation of the numbers of events, for counts of them by window',
  citation: 'Whitaker (2025), PhD thesis, Newcastle University, chapter 4',
  exactness: APPROXIMATE,
  derivatives: 'gradient',
  options: v.object({
    lnaTolerance: toleranceOption(1e-8),
    eulerStep: v.optional(
      v.pipe(
        v.number(),
        v.check((step) => step === 0 || step >= 1e-5, 'Expected 0, or 0.00001 or more'),
      ),
      0,
    ),
  }),
  obstacle: (model) => (model.windowedColumns.length > 0 ? lnaObstacle(model) : 'it observes no count of a reaction'),
  create: ({ model, series, options: { lnaTolerance, eulerStep } }) =>
    new LnaFilter(formOf(model), series, eulerStep > 0 ? { eulerStep } : lnaTolerance),
};
