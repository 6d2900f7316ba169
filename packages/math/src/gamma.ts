import { LOG_ROOT_TWO_PI, normalCdf } from './normal.js';

/** The coefficients of Stirling's series, in powers of 1/x². Full precision from x = 10 on. */
export const STIRLING_SERIES: readonly number[] = [
  1 / 12,
  -1 / 360,
  1 / 1260,
  -1 / 1680,
  1 / 1188,
  -691 / 360360,
  1 / 156,
];

function stirlingSeries(x: number): number {
  let series = 0;
  for (let k = STIRLING_SERIES.length - 1; k >= 0; k--) series = series / (x * x) + STIRLING_SERIES[k];
  return series / x;
}

/** log Γ(x) for x ≥ 0, and NaN below. */
export function logGamma(x: number): number {
  if (!(x >= 0)) return Number.NaN;
  if (x === 1 || x === 2) return 0;
  if (x === Infinity) return x;
  let shifted = x;
  let product = 1;
  while (shifted < 10) product *= shifted++;
  return (shifted - 0.5) * Math.log(shifted) - shifted + LOG_ROOT_TWO_PI + stirlingSeries(shifted) - Math.log(product);
}

/** log(x^shape · e^-x / Γ(shape)), without the cancellation of large terms. */
function logGammaKernel(x: number, shape: number): number {
  if (shape < 10 || x < shape / 2) return shape * Math.log(x) - x - logGamma(shape);
  const excess = (x - shape) / shape;
  return shape * (Math.log1p(excess) - excess) + 0.5 * Math.log(shape) - LOG_ROOT_TWO_PI - stirlingSeries(shape);
}

const MOST_TERMS = 1e6;
/** Past this shape the series are slow, and the normal limits of Wilson and Hilferty (1931) and Paulson (1942) are close. */
const NORMAL_SHAPE = 1e9;

/** b₀ + a₁/(b₁ + a₂/(b₂ + …)) by Lentz's method. */
function continuedFraction(a: (k: number) => number, b: (k: number) => number): number {
  const nonZero = (value: number): number => (value === 0 ? 1e-300 : value);
  let value = nonZero(b(0));
  let upper = value;
  let lower = 0;
  for (let k = 1; k < MOST_TERMS; k++) {
    lower = 1 / nonZero(b(k) + a(k) * lower);
    upper = nonZero(b(k) + a(k) / upper);
    value *= upper * lower;
    if (!(Math.abs(upper * lower - 1) > 2e-16)) break;
  }
  return value;
}

/** The lower or upper tail of a gamma law with rate 1. */
export function gammaCdf(x: number, shape: number, upper = false): number {
  if (x <= 0 || x === Infinity) return Number(x > 0 !== upper);
  if (shape > NORMAL_SHAPE) {
    const spread = 1 / (3 * Math.sqrt(shape));
    return normalCdf((upper ? -1 : 1) * ((Math.cbrt(x / shape) - 1) / spread + spread));
  }
  const front = Math.exp(logGammaKernel(x, shape));
  if (x >= shape + 1) {
    const tail =
      front /
      continuedFraction(
        (k) => k * (shape - k),
        (k) => x + 2 * k + 1 - shape,
      );
    return upper ? tail : 1 - tail;
  }
  let sum = 1 / shape;
  for (let term = sum, k = 1; term > 1e-17 * sum && k < MOST_TERMS; k++) {
    term *= x / (shape + k);
    sum += term;
  }
  const tail = Math.min(1, front * sum);
  return upper ? 1 - tail : tail;
}

/** The lower tail of a beta law. */
export function betaCdf(x: number, a: number, b: number): number {
  if (x <= 0 || x >= 1) return Number(x > 0);
  if (Math.min(a, b) > NORMAL_SHAPE) {
    const root = Math.cbrt((x / (1 - x)) * (b / a));
    return normalCdf((root * (1 - 1 / (9 * b)) - 1 + 1 / (9 * a)) / Math.sqrt(1 / (9 * a) + root ** 2 / (9 * b)));
  }
  const total = a + b;
  const front = Math.exp(
    logGammaKernel(total * x, a) + logGammaKernel(total * (1 - x), b) - logGammaKernel(total, total),
  );
  const lowerTail = (at: number, p: number, q: number): number => {
    const numerator = (k: number): number => {
      const m = k >> 1;
      return ((k % 2 ? -(p + m) : m) / (p + (k - 1))) * (((k % 2 ? total + m : q - m) * at) / (p + k));
    };
    return Math.min(1, front / p / continuedFraction(numerator, () => 1));
  };
  return x <= (a + 1) / (total + 2) ? lowerTail(x, a, b) : 1 - lowerTail(1 - x, b, a);
}

/** The point of (-750, 750) where an increasing function crosses zero. */
function bisect(increasing: (x: number) => number): number {
  let low = -750;
  let high = 750;
  for (let k = 0; k < 62; k++) {
    const middle = (low + high) / 2;
    const value = increasing(middle);
    if (Number.isNaN(value)) return value;
    if (value < 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

export function gammaQuantile(p: number, shape: number, upper = false): number {
  if (!(p >= 0 && p <= 1)) return Number.NaN;
  if (p > 0.5) return gammaQuantile(1 - p, shape, !upper);
  if (p === 0) return upper ? Infinity : 0;
  return Math.exp(bisect((log) => (upper ? -1 : 1) * (gammaCdf(Math.exp(log), shape, upper) - p)));
}

export function betaQuantile(p: number, a: number, b: number): number {
  if (!(p > 0 && p < 1)) return p === 0 || p === 1 ? p : Number.NaN;
  const expit = (logit: number): number => 1 / (1 + Math.exp(-logit));
  return expit(bisect((logit) => betaCdf(expit(logit), a, b) - p));
}
