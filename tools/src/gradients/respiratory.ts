import type { ExamplePlugin } from '@motes/core';
import { hierarchicalPlugins } from '@motes/model-hierarchical';
import type { ProblemRequest } from '@motes/run';
import { dataFile } from '../harness/paths.js';

export const RESPIRATORY_DATA = 'indonesia-respiratory/visits.csv';

const ID = 'logistic-random-intercept';

/** The example's model on the real visits. */
export const respiratory = (): Required<Pick<ProblemRequest, 'model' | 'data'>> => ({
  model: ID,
  data: dataFile(RESPIRATORY_DATA),
});

/** The same posterior with the published estimator, which draws each intercept with sd 3 and weights it in a column `zero`. */
export function publishedModel(): string {
  const { model } = hierarchicalPlugins.find(({ id }) => id === ID) as ExamplePlugin;
  const weighted = `effect x ~ Normal(mean = 0, sd = 3)
observe zero ~ Exponential(rate = 3 / sqrt(tau) * exp(x^2 / 18 - x^2 / (2 * tau)) + 1e-300)`;
  return model.replace(/^effect .*/m, weighted);
}
