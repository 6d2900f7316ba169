import type { Plugin } from '@motes/core';

export const smcPlugins: readonly Plugin[] = [];
