import { betaCdf, gammaCdf, logGamma } from './gamma.js';
import { normalQuantile } from './normal.js';

/** Past this sd a search would cost more than the error of the expansion, under 1e-12 in probability, is worth. */
const LARGEST_SEARCHED_SD = 1e4;

interface CountLaw {
  readonly mean: number;
  readonly sd: number;
  readonly skewness: number;
  readonly kurtosis: number;
  readonly most: number;
  cdf(k: number): number;
  logMass(k: number): number;
  /** P(k) / P(k - 1) */
  ratio(k: number): number;
}

/** Starts from the Cornish-Fisher expansion, and steps to the least count whose cdf reaches p. */
function search(p: number, law: CountLaw): number {
  const { mean, sd, skewness, kurtosis, most } = law;
  if (sd === 0) return mean;
  const z = Math.max(-8.5, Math.min(8.5, normalQuantile(p)));
  const cubic = (kurtosis * (z ** 3 - 3 * z)) / 24 - (skewness ** 2 * (2 * z ** 3 - 5 * z)) / 36 - z / (24 * sd * sd);
  // In a narrow law the expansion diverges, to counts whose masses are too small to step from.
  const score = sd < 3 ? 0 : z + (skewness * (z * z - 1)) / 6 + cubic;
  let k = Math.max(0, Math.min(most, Math.round(mean + sd * score)));
  if (!(sd <= LARGEST_SEARCHED_SD)) return k;
  let cdf = law.cdf(k);
  let mass = Math.exp(law.logMass(k));
  while (cdf < p && k < most && mass > 1e-17) {
    mass *= law.ratio(++k);
    cdf += mass;
  }
  while (cdf - mass >= p && k > 0 && mass > 1e-17 * p) {
    cdf -= mass;
    mass /= law.ratio(k--);
  }
  return k;
}

export function poissonQuantile(p: number, mean: number): number {
  return search(p, {
    mean,
    sd: Math.sqrt(mean),
    skewness: 1 / Math.sqrt(mean),
    kurtosis: 1 / mean,
    most: Infinity,
    cdf: (k) => gammaCdf(mean, k + 1, true),
    logMass: (k) => k * Math.log(mean) - mean - logGamma(k + 1),
    ratio: (k) => mean / k,
  });
}

export function binomialQuantile(p: number, n: number, odds: number): number {
  const share = 1 / (1 + 1 / odds);
  const variance = n * share * (1 - share);
  return search(p, {
    mean: n * share,
    sd: Math.sqrt(variance),
    skewness: (1 - 2 * share) / Math.sqrt(variance),
    kurtosis: (1 - 6 * share * (1 - share)) / variance,
    most: n,
    cdf: (k) => (k < n ? betaCdf(1 - share, n - k, k + 1) : 1),
    logMass: (k) => logGamma(n + 1) - logGamma(k + 1) - logGamma(n - k + 1) + k * Math.log(odds) - n * Math.log1p(odds),
    ratio: (k) => ((n - k + 1) * odds) / k,
  });
}
