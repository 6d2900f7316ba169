import type { Plugin } from '@motes/core';

export const smootherPlugins: readonly Plugin[] = [];
