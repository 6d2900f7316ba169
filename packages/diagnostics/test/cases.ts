import { stream } from '@motes/math';

/** Stationary AR(1) chains with unit variance. */
export function autoregressive(seed, count, length, phi) {
  return Array.from({ length: count }, (_, chain) => {
    const rng = stream(seed, chain);
    let x = rng.normal();
    return Float64Array.from({ length }, () => {
      x = phi * x + Math.sqrt(1 - phi * phi) * rng.normal();
      return x;
    });
  });
}

function metropolis(seed, count, length, step) {
  return Array.from({ length: count }, (_, chain) => {
    const rng = stream(seed, chain);
    let x = rng.normal();
    return Float64Array.from({ length }, () => {
      const proposal = x + step * rng.normal();
      if (2 * Math.log(rng.uniform()) < x * x - proposal * proposal) x = proposal;
      return x;
    });
  });
}

export const mapDraws = (chains, change) => chains.map((chain, c) => chain.map((x, i) => change(x, c, i)));

const base = autoregressive('base', 4, 201, 0.5);
const spoil = (value, place) => mapDraws(base, (x, c, i) => (c === 1 && i === place ? value : x));

/** After changing these, run fixtures/generate.ts. */
export const chainCases = {
  independent: autoregressive('independent', 4, 1000, 0),
  'odd length': base,
  'one chain': autoregressive('one', 1, 777, 0.7),
  slow: autoregressive('slow', 4, 15001, 0.99),
  'slow and unmixed': mapDraws(autoregressive('unmixed', 3, 7000, 0.9), (x, c) => x + c),
  antithetic: autoregressive('antithetic', 4, 500, -0.3),
  'very antithetic': autoregressive('very antithetic', 4, 500, -0.95),
  alternating: mapDraws(base, (x, _, i) => (i % 2) + x / 1000),
  rejections: metropolis('rejections', 4, 1501, 25),
  counts: mapDraws(base, (x) => Math.round(2 * x)),
  binary: mapDraws(base, (x) => Number(x > 0.5)),
  'unequal spreads': mapDraws(base, (x, c) => x * (1 + c)),
  'heavy tails': mapDraws(base, (x) => 1 / x ** 3),
  'far from zero': mapDraws(base, (x) => 1e7 + x),
  constant: mapDraws(base, () => 0.1),
  'two constants': mapDraws(base, (_, c) => c % 2),
  'four constants': mapDraws(base, (_, c) => 0.1 * c * c),
  'one stuck chain': mapDraws(base, (x, c) => (c === 0 ? 0.3 : x)),
  'constant but for a middle draw': mapDraws(base, (_, c, i) => Number(c === 0 && i === 100)),
  'a NaN': spoil(Number.NaN, 7),
  'a NaN in the middle': spoil(Number.NaN, 100),
  'an infinity': spoil(Infinity, 7),
  'an infinity in the middle': spoil(-Infinity, 100),
  'mostly infinite': mapDraws(base, (x) => (x > -1 ? Infinity : x)),
  ...Object.fromEntries(
    [1, 2, 3, 4, 5, 6, 7, 11, 12, 13, 14, 17, 21].flatMap((length) =>
      [1, 4].map((count) => [`${count} of length ${length}`, autoregressive(`short ${length}`, count, length, 0.3)]),
    ),
  ),
};

const normals = (length) => autoregressive('ratios', 1, length, 0)[0];

export const ratioCases = {
  'light tail': { logRatios: normals(1000).map((x) => 0.3 * x) },
  'heavy tail': { logRatios: normals(4000).map((x) => 0.45 * x * x) },
  'no mean': { logRatios: normals(1000).map((x) => 30 * x) },
  bounded: { logRatios: normals(1000).map((x) => -x * x) },
  'far from zero': { logRatios: normals(500).map((x) => x - 1e5) },
  correlated: { logRatios: autoregressive('correlated', 1, 3000, 0.8)[0], efficiency: 0.11 },
  rejections: { logRatios: metropolis('tied ratios', 1, 2000, 8)[0], efficiency: 0.2 },
  'scattered ties': { logRatios: normals(1000).map((x) => Math.round(10 * x) / 10) },
  'ties at the threshold': { logRatios: normals(1000).map(Math.round) },
  'flat tail': { logRatios: normals(1000).map((x) => Math.min(x, 0)) },
  equal: { logRatios: new Float64Array(100) },
  ...Object.fromEntries([2, 20, 21, 35, 225].map((length) => [`${length} draws`, { logRatios: normals(length) }])),
};
