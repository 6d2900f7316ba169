import type { Plugin } from '@motes/core';

export const sealPlugins: readonly Plugin[] = [];
