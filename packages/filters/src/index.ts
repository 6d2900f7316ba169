import type { Plugin } from '@motes/core';
import { bootstrap } from './bootstrap.js';
import { kalman } from './kalman.js';
import { resamplerPlugins } from './resamplers.js';

export type { ResamplingOptions } from './bootstrap.js';
export { type FilterSettings, ParticleFilter } from './particle-filter.js';

/** The filters, best first among those that apply, and the resamplers. */
export const filterPlugins: readonly Plugin[] = [kalman, bootstrap, ...resamplerPlugins];
