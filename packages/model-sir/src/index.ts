import type { Plugin } from '@motes/core';
import { boardingSchool } from './boarding-school.js';

/** The epidemic models and examples. */
export const sirPlugins: readonly Plugin[] = [boardingSchool];
