import type { Plugin } from '@motes/core';

export { type StateDensity, stateDensity } from './densities/transition.js';

export const smootherPlugins: readonly Plugin[] = [];
