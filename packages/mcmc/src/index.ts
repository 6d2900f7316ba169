export { type Bounds, type DensityDefinition, defineDensity } from './density/model.js';
export { type DensityDraws, type DensityOptions, sampleDensity } from './density/sample.js';
export * from './gibbs/index.js';
export { canSharpen, sharpened } from './hamiltonian/sharpen.js';
export { type Explored, explore, pooledGeometry } from './hamiltonian/warmup.js';
export { type MetropolisSettings, type MetropolisState, metropolisKernel } from './kernel.js';
export { type AcceptOptions, acceptanceLevel, type Decision, locate, metropolis } from './metropolis.js';
export * from './plugins.js';
export { ellipticalSlice, sliceStep } from './slice/steps.js';
