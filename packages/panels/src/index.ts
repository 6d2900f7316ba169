import type { Plugin } from '@motes/core';

export const panelPlugins: readonly Plugin[] = [];
