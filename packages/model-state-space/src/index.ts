import type { Plugin } from '@motes/core';

export const stateSpacePlugins: readonly Plugin[] = [];
