import type { Plugin } from '@motes/core';
import { waicExamples } from './waic-examples.js';

export const hierarchicalPlugins: readonly Plugin[] = [...waicExamples];
