import type { Plugin } from '@motes/core';
import { boardingSchool } from './boarding-school.js';
import { eyam } from './eyam.js';
import { sirOuInfection } from './sir-ou-infection.js';

/** The epidemic models and examples. */
export const sirPlugins: readonly Plugin[] = [boardingSchool, eyam, sirOuInfection];
