import { fit } from '@motes/fit';
import { expect, it } from 'vitest';
import { AR, AR_DATA, arPosterior, expectPosterior, problemOf } from './support.js';

it.each(['kalman', 'bootstrap'])('gibbs serves a model without blocks, through the filter %s', async (filter) => {
  const model = `${AR}\nparam unused ~ Gamma(shape = 4, rate = 2)`;
  const result = await fit(await problemOf(model, AR_DATA), { method: 'gibbs', filter, seed: 1, ess: 1000 });
  expect(result.summary).toMatchObject({ method: 'gibbs', exactness: 'exact', converged: true });
  expectPosterior(result, 'c', arPosterior());
  expectPosterior(result, 'unused', { mean: 2, sd: 1 });
});
