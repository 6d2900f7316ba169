import type { Plugin } from '@motes/core';

export const gaussianFilterPlugins: readonly Plugin[] = [];
