import { API_VERSION, type ExamplePlugin } from '@motes/core';

type Parts = Pick<ExamplePlugin, 'id' | 'summary' | 'citation' | 'model' | 'filter' | 'data'>;

export function example(parts: Parts): ExamplePlugin {
  return { kind: 'example', apiVersion: API_VERSION, package: '@motes/model-skm', exactness: 'exact', ...parts };
}
