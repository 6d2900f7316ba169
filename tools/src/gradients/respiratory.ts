import type { ProblemRequest } from '@motes/run';
import { dataFile } from '../harness/paths.js';

export const RESPIRATORY_DATA = 'indonesia-respiratory/visits.csv';

/** The example's model on the real visits. */
export const respiratory = (): Required<Pick<ProblemRequest, 'model' | 'data'>> => ({
  model: 'logistic-random-intercept',
  data: dataFile(RESPIRATORY_DATA),
});
