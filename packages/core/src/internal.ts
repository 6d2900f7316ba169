// For the other packages of Motes. Any release may change these.
export { dayNumber } from './calendar.js';
export { alone, type Crew, type ShareOut } from './crew.js';
export { suggest } from './errors.js';
export type { DifferentiableGaussianSystem, RelaxedCloud, RelaxedResampler, ResamplingPullBack } from './estimator.js';
export { obstacleTo, parseOptions } from './registry.js';
export { addTally, noTally } from './tally.js';
export { blameUnit, describeRow, joinUnits, unitOfRow } from './units.js';
