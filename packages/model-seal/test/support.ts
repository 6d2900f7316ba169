import { expect } from 'vitest';
import { load } from '../../model-skm/test/support.js';

/** An example, with the true values that its comment states. */
export async function withTruth(plugins, id) {
  const loaded = await load(plugins, id);
  const stated = [...loaded.example.model.match(/True values:.*/)[0].matchAll(/(\w+) = (-?\d+(?:\.\d+)?)/g)];
  expect(stated.map(([, name]) => name)).toEqual(loaded.model.parameters.names);
  return { ...loaded, truth: Float64Array.from(stated, (match) => Number(match[2])) };
}
