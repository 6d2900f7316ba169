import type { Plugin } from '@motes/core';
import { greySealExample } from './grey-seal.js';

/** The grey seal models and examples. */
export const sealPlugins: readonly Plugin[] = [greySealExample];
