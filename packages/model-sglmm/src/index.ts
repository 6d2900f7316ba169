import type { Plugin } from '@motes/core';

export const sglmmPlugins: readonly Plugin[] = [];
