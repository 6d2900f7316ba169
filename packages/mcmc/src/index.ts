export * from './metropolis.js';
export * from './plugins.js';
export * from './random-walk.js';
