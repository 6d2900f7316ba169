import { API_VERSION, type Factorisation, type FilterPlugin } from '@motes/core';
import * as v from 'valibot';
import { RESAMPLING_OPTIONS } from '../resampling.js';
import { FactorisedFilter, type FactorisedOptions } from './estimator.js';

export const factorised: FilterPlugin<FactorisedOptions> = {
  kind: 'filter',
  id: 'factorised',
  apiVersion: API_VERSION,
  package: '@motes/filters',
  summary: 'A particle filter for each independent block of states; its likelihood estimate is unbiased',
  exactness: 'exact',
  needs: ['blocks', 'observation-density'],
  citation: 'Empacher (2024), PhD thesis, University of St Andrews, chapter 6',
  obstacle: (model) => (model.lacks('deterministic') ? undefined : 'its states are not random'),
  weighted: ({ shared }) => shared === 'reweight',
  nesting: ({ shared }) =>
    shared === 'auto' || shared === 'embedded'
      ? { shared: 'embedded' }
      : 'it joins its blocks afresh after each row, unless shared=embedded',
  options: v.object({
    shared: v.optional(v.picklist(['auto', 'embedded', 'appended', 'reweight']), 'auto'),
    ...RESAMPLING_OPTIONS,
  }),
  create: (context) => new FactorisedFilter(context.model.factorisation?.() as Factorisation, context),
};
