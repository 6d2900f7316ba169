import type { Plugin } from '@motes/core';
import { deterministic } from './deterministic.js';
import { differentiable } from './differentiable.js';
import { importanceSampling } from './importance-sampling.js';
import { relaxedResamplers } from './relaxed/plugins.js';

/** A method that needs a gradient gets the first that applies, and a long series needs resampling. */
export const gradientPlugins: readonly Plugin[] = [
  deterministic,
  differentiable,
  importanceSampling,
  ...relaxedResamplers,
];
