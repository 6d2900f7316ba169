import { API_VERSION, type ExamplePlugin } from '@motes/core';

/** Standard normals that serve only to make the examples' tables, from a 32-bit congruential generator. */
export function normalsFrom(seed: number): () => number {
  let word = seed;
  const uniform = (): number => {
    word = (Math.imul(word, 1_664_525) + 1_013_904_223) >>> 0;
    return (word + 0.5) / 2 ** 32;
  };
  // Twelve terms are normal enough, and unlike logs and cosines they round alike in every engine.
  return () => Array.from({ length: 12 }, uniform).reduce((sum, value) => sum + value, -6);
}

export const WHITAKER = {
  apiVersion: API_VERSION,
  package: '@motes/model-sdemem',
  exactness: 'exact',
  citation: 'Whitaker, Golightly, Boys and Sherlock (2017), Bayesian Analysis 12, 435–463',
} as const;

/** An example whose table is simulated, always alike, when it is asked for. */
export function simulatedExample(
  id: string,
  summary: string,
  model: string,
  rows: () => (string | number)[][],
): ExamplePlugin {
  return {
    ...WHITAKER,
    kind: 'example',
    id,
    summary: `${summary} (simulated data)`,
    model,
    get data(): string {
      return rows()
        .map((row) => `${row.join(',')}\n`)
        .join('');
    },
  };
}
