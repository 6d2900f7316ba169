import type { Plugin } from '@motes/core';

export const gradientPlugins: readonly Plugin[] = [];
