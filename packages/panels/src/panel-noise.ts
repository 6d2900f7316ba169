import type { Noise, StoredNoise } from '@motes/core';
import { rngOf } from '@motes/math';

/** How moved noise is spent: a small move of every unit's, or new noise for one block of units and none for the rest. */
export const REFRESHES = ['all', 'block'] as const;
export type Refresh = (typeof REFRESHES)[number];

/** The values follow one another. `ends` gives, for each unit, its numbers of values and of ends, and then its own ends. */
export function joinNoise(parts: readonly StoredNoise[]): StoredNoise {
  const values = new Float64Array(parts.reduce((total, part) => total + part.values.length, 0));
  const ends = new Int32Array(parts.reduce((total, part) => total + 2 + part.ends.length, 0));
  let [value, end] = [0, 0];
  for (const part of parts) {
    values.set(part.values, value);
    ends[end] = part.values.length;
    ends[end + 1] = part.ends.length;
    ends.set(part.ends, end + 2);
    value += part.values.length;
    end += 2 + part.ends.length;
  }
  return { values, ends };
}

function splitNoise({ values, ends }: StoredNoise): StoredNoise[] {
  const parts: StoredNoise[] = [];
  for (let value = 0, end = 0; end < ends.length; value += ends[end], end += 2 + ends[end + 1]) {
    parts.push({
      values: values.subarray(value, value + ends[end]),
      ends: ends.subarray(end + 2, end + 2 + ends[end + 1]),
    });
  }
  return parts;
}

/** Independent noise for each unit. A unit's key does not depend on how many units follow it. */
export function unitNoises(noise: Noise, units: number, refresh: Refresh = 'all'): Noise[] {
  const rng = rngOf(noise);
  const keys = Array.from({ length: units }, () => rng.key());
  if (!('key' in noise)) return keys;
  const { correlation } = noise;
  const parts = noise.from ? splitNoise(noise.from) : [];
  if (refresh === 'all' || correlation === 1) return keys.map((key, unit) => ({ key, correlation, from: parts[unit] }));
  // With one block in G made new, successive log estimates have a correlation of about 1 - 1/G.
  const blocks = Math.min(units, Math.round(1 / (1 - correlation)));
  const renewed = Math.floor(rng.uniform() * blocks);
  return keys.map((key, unit) => ({ key, correlation: Number(unit % blocks !== renewed), from: parts[unit] }));
}
