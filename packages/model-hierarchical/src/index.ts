import type { Plugin } from '@motes/core';

export const hierarchicalPlugins: readonly Plugin[] = [];
