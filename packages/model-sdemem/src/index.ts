import type { Plugin } from '@motes/core';

export const sdememPlugins: readonly Plugin[] = [];
