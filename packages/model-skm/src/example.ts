import { API_VERSION, type ExamplePlugin } from '@motes/core';

export function example(parts: Pick<ExamplePlugin, 'id' | 'summary' | 'citation' | 'model' | 'data'>): ExamplePlugin {
  return { kind: 'example', apiVersion: API_VERSION, package: '@motes/model-skm', exactness: 'exact', ...parts };
}
