import type { Plugin } from '@motes/core';
import { aphidPlugins } from './aphids.js';
import { orangePlugins } from './orange-trees.js';
import { tumourPlugins } from './tumour.js';
import { tumourSummaries } from './tumour-summaries.js';

// The kind of the summaries is declared by `@motes/likelihood-free`, which this package does not need.
export const sdememPlugins: readonly Plugin[] = [
  ...tumourPlugins,
  ...(tumourSummaries as readonly Plugin[]),
  ...orangePlugins,
  ...aphidPlugins,
];
