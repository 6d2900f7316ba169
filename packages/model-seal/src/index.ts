import type { Plugin } from '@motes/core';
import { greySeal, greySeal7, greySeal7Example, greySealExample } from './grey-seal.js';
import { twoStageExamples, twoStageModels } from './two-stages.js';

/** The grey seal examples, and their models with options. */
export const sealPlugins: readonly Plugin[] = [
  greySealExample,
  greySeal7Example,
  ...twoStageExamples,
  greySeal,
  greySeal7,
  ...twoStageModels,
];
