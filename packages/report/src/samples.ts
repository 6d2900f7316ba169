import type { Chains } from '@motes/core';

export type Interval = readonly [number, number];

/** Up to `most` evenly spaced indices, with the first and the last among them. */
export function spaced(length: number, most: number): number[] {
  const count = Math.min(length, most);
  return Array.from({ length: count }, (_, i) => Math.round((i * (length - 1)) / Math.max(1, count - 1)));
}

/** Up to about `most` evenly spaced draws, the same number from each chain. */
export function thinned(chains: Chains, most: number): Chains {
  const each = Math.ceil(most / chains.length);
  return chains.map((chain) => new Float64Array(spaced(chain.length, each).map((i) => chain[i])));
}

export function joined(chains: Chains): Float64Array {
  const all = new Float64Array(chains.reduce((total, chain) => total + chain.length, 0));
  let offset = 0;
  for (const chain of chains) {
    all.set(chain, offset);
    offset += chain.length;
  }
  return all;
}

export const sortedFinite = (values: Float64Array): Float64Array => values.filter(Number.isFinite).sort();

/** The least and greatest finite values. With none, the first exceeds the second. */
export function extent(values: Iterable<number>): Interval {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** Splits rows into at most `most` runs of neighbours, each from its first row to just after its last. */
export function blocks(rows: number, most: number): Interval[] {
  const size = Math.ceil(rows / most);
  return Array.from({ length: rows && Math.ceil(rows / size) }, (_, i) => [i * size, Math.min(rows, (i + 1) * size)]);
}
