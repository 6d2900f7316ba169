import { API_VERSION, type PluginInfo } from '@motes/core';
import type { DataSet } from '../data-set.js';

export interface SummariesDefinition {
  readonly id: string;
  /** One line for `motes list`. */
  readonly summary?: string;
  /** A pure function of the data, which returns as many numbers for every data set. */
  summarise(data: DataSet): ArrayLike<number>;
  /** What messages call each of them. */
  names?(data: DataSet): readonly string[];
  /** Whether one that is constant, or follows from the others, is dropped. Otherwise it is an error. */
  readonly prunable?: boolean;
}

/** Summary statistics, which a run names in its option `summaries`. */
export interface SummariesPlugin extends PluginInfo, Omit<SummariesDefinition, 'summary'> {
  readonly kind: 'summaries';
}

declare module '@motes/core' {
  interface PluginKinds {
    summaries: SummariesPlugin;
  }
}

export function defineSummaries(definition: SummariesDefinition): SummariesPlugin {
  return {
    kind: 'summaries',
    apiVersion: API_VERSION,
    package: 'your own code',
    summary: 'Summary statistics',
    exactness: { approximate: 'these summaries need not be sufficient' },
    ...definition,
  };
}
