import type { Plugin } from '@motes/core';
import { boardingSchool } from './boarding-school.js';
import { compartmentModels } from './compartments.js';
import { eyam } from './eyam.js';
import { influenzaModels } from './influenza.js';
import { metapopulationModel } from './metapopulation.js';
import { multiFeedModel } from './multi-feed.js';
import { oakMoth, oakMothModel } from './oak-moth.js';
import { outbreakModels } from './outbreaks.js';
import { seasonModels } from './seasons.js';
import { simulatedExamples } from './simulated-examples.js';
import { sirOuInfection } from './sir-ou-infection.js';

export { metapopulationSir } from './metapopulation.js';

/** The epidemic models and examples. */
export const sirPlugins: readonly Plugin[] = [
  boardingSchool,
  eyam,
  sirOuInfection,
  oakMoth,
  ...simulatedExamples,
  ...compartmentModels,
  oakMothModel,
  ...outbreakModels,
  ...influenzaModels,
  ...seasonModels,
  multiFeedModel,
  metapopulationModel,
];
