import { API_VERSION, type ExamplePlugin, type ModelPlugin } from '@motes/core';

const COMMON = { apiVersion: API_VERSION, package: '@motes/model-sir', exactness: 'exact' } as const;

export const WHITAKER = 'Whitaker (2025), PhD thesis, Newcastle University';
export const MICHAUD = 'Michaud (2016), PhD thesis, Iowa State University';
export const ROSATO = 'Rosato (2023), PhD thesis, University of Liverpool';

export function model<Parsed>(parts: Omit<ModelPlugin<Parsed>, 'kind' | keyof typeof COMMON>): ModelPlugin<Parsed> {
  return { kind: 'model', ...COMMON, ...parts };
}

export function example(parts: Omit<ExamplePlugin, 'kind' | keyof typeof COMMON>): ExamplePlugin {
  return { kind: 'example', ...COMMON, ...parts };
}

/** Model text from lines, some of which may be switched off. */
export const lines = (...parts: readonly (string | false | undefined)[]): string =>
  `${parts.filter((part) => typeof part === 'string').join('\n')}\n`;
