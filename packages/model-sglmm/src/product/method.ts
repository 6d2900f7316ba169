import { type Fitted, type MethodPlugin, pipelineMethod } from '@motes/core';
import { reportedQuantities } from '../pipeline/draws.js';
import { MosaicPipeline } from '../pipeline/pipeline.js';
import type { Sampled } from '../pipeline/state.js';
import { common, isSpatial, METHOD, specificationOf } from './model.js';
import { type MethodOptions, methodOptions } from './options.js';
import { sitePredictor } from './prediction.js';
import { reportParts } from './report.js';
import { type Survey, surveyOf } from './survey.js';

const surveyFor = ({ model, series }: Pick<Fitted, 'model' | 'series'>): Survey =>
  surveyOf(specificationOf(model), series);

export const smbSglmm: MethodPlugin<MethodOptions> = pipelineMethod<MethodOptions>({
  ...common,
  kind: 'method',
  id: METHOD,
  summary: 'Partitions space, fits thin-plate bases in each part by MCMC, and blends the parts',
  exactness: {
    approximate:
      'the parts and knots are chosen from the same responses and then fixed, and the parts are fitted apart and blended, so intervals are too narrow',
  },
  options: methodOptions,
  obstacle: (model) => (isSpatial(model) ? undefined : 'it serves only sglmm-poisson and sglmm-bernoulli'),
  quantities: (model, series) => reportedQuantities(surveyFor({ model, series })),
  pipeline: (options, context) =>
    new MosaicPipeline({ survey: surveyFor(context), options, chains: context.chains, key: context.key }),
  report: (fitted, options) => reportParts(surveyFor(fitted), fitted.state as Sampled, options),
  predictor: (fitted) => sitePredictor(surveyFor(fitted), fitted.state as Sampled),
});
