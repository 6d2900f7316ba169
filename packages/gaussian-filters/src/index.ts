import type { Plugin } from '@motes/core';
import { ensembleKalman } from './ensemble/plugin.js';
import { momentKalman, momentSurrogate } from './moments/plugins.js';
import { ekfProposal, optimalProposal } from './proposals/plugins.js';
import { twisted } from './twisted/plugin.js';
import { unscentedKalman } from './unscented/plugin.js';

/** The exact filters, the approximate ones, and the surrogate. */
export const gaussianFilterPlugins: readonly Plugin[] = [
  twisted,
  optimalProposal,
  ekfProposal,
  momentKalman,
  unscentedKalman,
  ensembleKalman,
  momentSurrogate,
];
