import type { FilterPlugin } from '@motes/core';
import { COMMON } from '../plugin-info.js';
import { EnsembleFilter } from './filter.js';
import { ensembleForm } from './form.js';

export const ensembleKalman: FilterPlugin = {
  ...COMMON,
  kind: 'filter',
  id: 'ensemble-kalman',
  summary: 'An ensemble that moves by the model, and is shifted towards perturbed observations instead of weighted',
  citation: 'Burgers, van Leeuwen and Evensen (1998), Monthly Weather Review 126, 1719–1724',
  exactness: {
    approximate:
      'its updates and its likelihood treat the ensemble as Gaussian, a bias that more members do not remove',
  },
  obstacle: ensembleForm.obstacle,
  create: ({ model, series, particles }) => new EnsembleFilter(ensembleForm.of(model), model, series, particles),
};
