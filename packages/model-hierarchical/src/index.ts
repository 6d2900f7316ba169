import type { Plugin } from '@motes/core';
import { diffraction } from './diffraction.js';
import { gaussianHierarchy } from './gaussian-hierarchy.js';
import { logisticRandomIntercept } from './logistic-random-intercept.js';
import { manySites } from './many-sites.js';
import { mixtureGlmm } from './mixture-glmm.js';
import { waicExamples } from './waic-examples.js';

export const hierarchicalPlugins: readonly Plugin[] = [
  gaussianHierarchy,
  diffraction,
  mixtureGlmm,
  logisticRandomIntercept,
  manySites,
  ...waicExamples,
];
