import { API_VERSION, type ExamplePlugin, type PluginInfo } from '@motes/core';

export const COMMON: Pick<PluginInfo, 'apiVersion' | 'package' | 'exactness'> = {
  apiVersion: API_VERSION,
  package: '@motes/model-state-space',
  exactness: 'exact',
};

export const ROSATO = 'Design: Rosato (2023), PhD thesis, University of Liverpool';

interface Parts extends Pick<ExamplePlugin, 'id' | 'summary' | 'citation' | 'model'> {
  readonly truth: string;
  /** The header of the data, `t,y` unless given, and the time of the first row. */
  readonly header?: string;
  readonly first?: number;
  /** One observation for each time unit, between white space. */
  readonly values: string;
}

/** An example on simulated data. */
export function example({ summary, model, truth, header = 't,y', first = 1, values, ...rest }: Parts): ExamplePlugin {
  const rows = values
    .trim()
    .split(/\s+/)
    .map((value, row) => `${first + row},${value}\n`);
  return {
    ...COMMON,
    ...rest,
    kind: 'example',
    summary: `${summary} (simulated data)`,
    model: `${model}\n# The data are simulated. True values: ${truth}.\n`,
    data: `${header}\n${rows.join('')}`,
  };
}
