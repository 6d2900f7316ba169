import type { Plugin } from '@motes/core';
import { momentKalman, momentSurrogate } from './moments/plugins.js';

export const gaussianFilterPlugins: readonly Plugin[] = [momentKalman, momentSurrogate];
