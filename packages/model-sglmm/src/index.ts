import type { Plugin } from '@motes/core';
import { spatialExamples } from './product/examples.js';
import { smbSglmm } from './product/method.js';
import { spatialModels } from './product/model.js';

export { type SimulatedSites, type SpatialSimulation, simulateSpatial } from './simulate.js';

export const sglmmPlugins: readonly Plugin[] = [...spatialModels, smbSglmm, ...spatialExamples];
