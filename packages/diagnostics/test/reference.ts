import { expect } from 'vitest';

/** R writes what is not finite as "NA", "NaN", "Inf" or "-Inf". */
const fromR = (value) => (typeof value === 'string' ? Number(value.replace('Inf', 'Infinity')) : value);

/** Compares every expected field, to a relative tolerance. */
export function expectClose(actual, expected, tolerance = 1e-7) {
  for (const [key, written] of Object.entries(expected)) {
    const value = fromR(written);
    if (!Number.isFinite(value)) expect.soft(actual[key], key).toBe(value);
    else
      expect
        .soft(Math.abs(actual[key] - value), `${key}: ${actual[key]} for ${value}`)
        .toBeLessThanOrEqual(tolerance * Math.abs(value));
  }
}
