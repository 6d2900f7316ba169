export * from './count-quantiles.js';
export * from './dense.js';
export * from './gamma.js';
export * from './normal.js';
export * from './ode.js';
export * from './rng.js';
export * from './statistics.js';
export * from './variates.js';
