// For the other packages of Motes. Any release may change these.
export { conservation } from './conservation.js';
export { formOf, lnaObstacle } from './form.js';
export { SURROGATE_OPTIONS } from './plugin-info.js';
export { type SharedSolver, sharedSolver } from './solver.js';
