export { type MetropolisSettings, type MetropolisState, metropolisKernel } from './kernel.js';
export * from './metropolis.js';
export * from './plugins.js';
