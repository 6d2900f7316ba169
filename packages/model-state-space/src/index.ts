import type { Plugin } from '@motes/core';
import { earthquakeCounts, earthquakeCountsExample } from './earthquake-counts.js';
import { gaussianRandomWalk, linearGaussian } from './linear.js';
import { seirGaussianNoise, sirGaussianNoise, sirPoisson } from './noisy-epidemics.js';
import { nonlinearSine, nonlinearSineCosine } from './sine.js';
import { scaledVolatility, stochasticVolatility } from './volatility.js';

/** The textbook state-space models and examples. */
export const stateSpacePlugins: readonly Plugin[] = [
  linearGaussian,
  gaussianRandomWalk,
  stochasticVolatility,
  scaledVolatility,
  nonlinearSine,
  nonlinearSineCosine,
  earthquakeCountsExample,
  sirGaussianNoise,
  seirGaussianNoise,
  sirPoisson,
  earthquakeCounts,
];
