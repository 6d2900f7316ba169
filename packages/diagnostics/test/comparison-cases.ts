import { stream } from '@motes/math';
import { autoregressive, mapDraws } from './cases.js';

// After changing these, run fixtures/generate-comparison.ts.

/** As many quantities as chains, where coda's multivariate factor is the published one. */
export const quantities = [
  autoregressive('a', 3, 501, 0.8),
  mapDraws(autoregressive('b', 3, 501, 0.3), (x, c) => 100 + x + 0.4 * c),
  mapDraws(autoregressive('c', 3, 501, -0.4), (x, c, i) => Math.exp(x * (1 + c / 4)) + i / 300),
];

const rng = stream('terms');
const data = [...Array.from({ length: 11 }, () => rng.normal()), 6];

/** Normal log densities, one of an outlier, under draws of the mean and the sd. */
export const termsOf = (shift) =>
  Array.from(autoregressive('means', 1, 800, 0)[0], (z, draw) => {
    const sd = Math.exp(0.3 * Math.sin(draw));
    return data.map((y) => -0.5 * ((y - shift - 0.3 * z) / sd) ** 2 - Math.log(sd));
  });

export const samples = Array.from({ length: 300 }, () => Math.exp(rng.normal()));
export const mixture = { means: [-1, 0.5, 4], sds: [0.3, 1, 2], weights: [0.2, 0.5, 0.3] };
export const outcomes = [0, 2, 3, 17];
