export { autocorrelationTime, gelmanRubin, geweke } from './classical.js';
export { essBulk, essMean, essTail, mcseMean, rhat } from './convergence.js';
export { type Criterion, criterionDifference, sumByGroup } from './criteria/criterion.js';
export * from './criteria/dic.js';
export * from './criteria/loo.js';
export * from './criteria/waic.js';
export * from './forecasts/alerts.js';
export * from './forecasts/bootstrap.js';
export {
  countSampleForecast,
  normalMixtureForecast,
  type Predictive,
  pmfForecast,
  sampleForecast,
} from './forecasts/predictive.js';
export * from './forecasts/scores.js';
export { paretoSmooth, type SmoothedWeights } from './importance.js';
export * from './kinds.js';
export * from './multivariate.js';
export * from './overlap.js';
export { diagnosticPlugins } from './plugins.js';
export { mahalanobisDistance, posteriorCdf, scaledRmse } from './recovery.js';
export { quantiles, summarise } from './summary.js';
export { type WeightedSummary, weightedSummary } from './weighted.js';
