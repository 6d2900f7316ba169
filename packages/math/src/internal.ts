// For the other packages of Motes. Any release may change these.
export { binomialQuantile, poissonQuantile } from './count-quantiles.js';
export { dot, factorise, multiplyTransposed, solveFactored } from './dense.js';
export { centralDifferences } from './differences.js';
export { betaCdf, betaQuantile, gammaCdf, gammaQuantile, STIRLING_SERIES } from './gamma.js';
export { LOG_ROOT_TWO_PI } from './normal.js';
export { type ErrorControl, type OdeSettings, OdeSolver } from './ode.js';
export { seedText } from './rng.js';
export { mean, moments, quantileOfSorted, total, variance } from './statistics.js';
