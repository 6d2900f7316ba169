import type { Rng } from '@motes/core';

// One draw at a time, for priors and for models written as functions. The large-count samplers
// split the problem with order statistics, so they share no method with the compiled ones.

/** The log of a gamma variate with rate 1. Logs keep tiny shapes from underflowing. */
export function drawLogGamma(rng: Rng, shape: number): number {
  if (!(shape > 0 && shape < Infinity)) return Number.NaN;
  if (shape < 1) return drawLogGamma(rng, shape + 1) + Math.log(rng.uniform()) / shape;
  // Marsaglia and Tsang (2000).
  const scale = shape - 1 / 3;
  for (;;) {
    const z = rng.normal();
    const nudge = z / Math.sqrt(9 * scale);
    const logCube = 3 * Math.log1p(nudge);
    if (Math.log(rng.uniform()) < 0.5 * z * z + scale * (logCube - Math.expm1(logCube)))
      return Math.log(scale) + logCube;
  }
}

/** A gamma variate with rate 1. */
export function drawGamma(rng: Rng, shape: number): number {
  return Math.exp(drawLogGamma(rng, shape));
}

export function drawBeta(rng: Rng, a: number, b: number): number {
  return 1 / (1 + Math.exp(drawLogGamma(rng, b) - drawLogGamma(rng, a)));
}

const SMALL_MEAN = 16;

export function drawBinomial(rng: Rng, n: number, p: number): number {
  if (!(Number.isInteger(n) && n >= 0 && p >= 0 && p <= 1)) return Number.NaN;
  if (p > 0.5) return n - drawBinomial(rng, n, 1 - p);
  if (n * p > SMALL_MEAN) {
    const rank = Math.floor(n * p);
    const pivot = drawBeta(rng, rank, n + 1 - rank);
    return pivot > p
      ? drawBinomial(rng, rank - 1, p / pivot)
      : rank + drawBinomial(rng, n - rank, (p - pivot) / (1 - pivot));
  }
  if (p === 0) return 0;
  const gap = (): number => Math.ceil(Math.log(rng.uniform()) / Math.log1p(-p));
  let successes = 0;
  for (let trial = gap(); trial <= n; trial += gap()) successes++;
  return successes;
}

export function drawPoisson(rng: Rng, mean: number): number {
  if (!(mean >= 0 && mean < Infinity)) return Number.NaN;
  if (mean > SMALL_MEAN) {
    const rank = Math.floor(mean);
    const arrival = drawGamma(rng, rank);
    return arrival > mean ? drawBinomial(rng, rank - 1, mean / arrival) : rank + drawPoisson(rng, mean - arrival);
  }
  let count = 0;
  const wait = (): number => -Math.log(rng.uniform());
  for (let time = wait(); time < mean; time += wait()) count++;
  return count;
}
