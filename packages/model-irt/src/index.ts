import type { Plugin } from '@motes/core';

export const irtPlugins: readonly Plugin[] = [];
