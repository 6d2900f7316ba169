export { essBulk, essMean, essTail, mcseMean, rhat } from './convergence.js';
export { paretoSmooth, type SmoothedWeights } from './importance.js';
export { diagnosticPlugins } from './plugins.js';
export { quantiles, summarise } from './summary.js';
export { type WeightedSummary, weightedSummary } from './weighted.js';
