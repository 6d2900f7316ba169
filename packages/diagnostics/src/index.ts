export { essBulk, essMean, essTail, mcseMean, rhat } from './convergence.js';
export { diagnosticPlugins } from './plugins.js';
export { quantiles, summarise } from './summary.js';
