import { MotesError } from '@motes/core';
import { logMeanExp, normalCdf } from '@motes/math';
import { LOG_ROOT_TWO_PI, quantileOfSorted, total, variance } from '@motes/math/internal';

/** The forecast of one number, as the scores read it. */
export interface Predictive {
  readonly mean: number;
  readonly variance: number;
  quantile(probability: number): number;
  /** For counts, the log probability. */
  logDensity(outcome: number): number;
  /** The integral of the squared density; for counts, the sum of the squared probabilities. */
  squaredDensity(): number;
  /** The integral of (F(x) - 1[outcome ≤ x])². */
  crps(outcome: number): number;
}

function refuse(problem: string, hint: string): never {
  throw new MotesError('bad-forecast', problem, { hint });
}

function finite(values: ArrayLike<number>, what: string): Float64Array {
  const copy = Float64Array.from(values);
  if (copy.length === 0) refuse(`The forecast has no ${what}s.`, 'Give at least one.');
  const bad = copy.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) refuse(`In the forecast, ${what} ${bad + 1} is ${copy[bad]}.`, 'Give finite numbers.');
  return copy;
}

function nonNegative(values: ArrayLike<number>, what: string): Float64Array {
  const copy = finite(values, what);
  if (copy.some((value) => value < 0) || total(copy) === 0)
    refuse(`The forecast's ${what}s are negative, or all zero.`, 'Give them as they are, and not their logarithms.');
  return copy;
}

/** A law on increasing points, with masses in any unit. */
function onPoints(points: Float64Array, masses: Float64Array): Predictive {
  const whole = total(masses);
  const expect = (of: (point: number, k: number) => number): number =>
    masses.reduce((partial, mass, k) => partial + mass * of(points[k], k), 0) / whole;
  const centre = points[0] + expect((point) => point - points[0]);
  let passed = 0;
  const cdf = masses.map((mass) => {
    passed += mass;
    return passed / whole;
  });
  return {
    mean: centre,
    variance: expect((point) => (point - centre) ** 2),
    // The slack keeps rounding in a level, such as (1 - 0.7) / 2, from skipping a point.
    quantile: (probability: number): number => points[cdf.findIndex((below) => below >= probability - 1e-12)],
    logDensity: (outcome: number): number => Math.log(expect((point) => Number(point === outcome))),
    squaredDensity: (): number => expect((_, k) => masses[k] / whole),
    crps: (outcome: number): number =>
      2 * expect((point, k) => (point - outcome) * (Number(outcome < point) - cdf[k] + masses[k] / whole / 2)),
  };
}

/** A forecast of a count, from the probabilities of `first`, `first + 1`, … They must sum to one within 1e-6. */
export function pmfForecast(probabilities: ArrayLike<number>, first: number = 0): Predictive {
  const masses = nonNegative(probabilities, 'probability value');
  if (Math.abs(total(masses) - 1) > 1e-6)
    refuse(
      `The forecast's probabilities sum to ${total(masses)}.`,
      'Give them far enough into the tail to sum to one.',
    );
  return onPoints(
    masses.map((_, k) => first + k),
    masses,
  );
}

/** A forecast of a count from draws of it. An outcome that was never drawn has probability zero. */
export function countSampleForecast(samples: ArrayLike<number>): Predictive {
  const tally = new Map<number, number>();
  for (const value of finite(samples, 'sample').sort()) {
    if (!Number.isInteger(value)) refuse(`A sample of a count is ${value}.`, 'Use sampleForecast for real values.');
    tally.set(value, (tally.get(value) ?? 0) + 1);
  }
  return onPoints(Float64Array.from(tally.keys()), Float64Array.from(tally.values()));
}

const normalDensity = (x: number, sd: number): number => Math.exp(-0.5 * (x / sd) ** 2 - LOG_ROOT_TWO_PI) / sd;
/** E|X| for a normal X. */
const meanSize = (centre: number, sd: number): number =>
  2 * sd * sd * normalDensity(centre, sd) + centre * (2 * normalCdf(centre / sd) - 1);

const BISECTIONS = 80;
const FARTHEST_SDS = 40;

/** A mixture of normals, such as one for each posterior draw. Its CRPS takes time quadratic in their number. */
export function normalMixtureForecast(
  means: ArrayLike<number>,
  sds: ArrayLike<number>,
  weights: ArrayLike<number> = new Float64Array(means.length).fill(1),
): Predictive {
  const [centres, spreads, masses] = [finite(means, 'mean'), finite(sds, 'sd'), nonNegative(weights, 'weight')];
  if (spreads.length !== centres.length || masses.length !== centres.length || spreads.some((sd) => sd <= 0))
    refuse("The mixture's sds or weights do not fit its means.", 'Give each mean one weight and one sd above zero.');
  const whole = total(masses);
  type Term = (centre: number, sd: number) => number;
  const expect = (of: Term): number =>
    masses.reduce((partial, mass, k) => partial + mass * of(centres[k], spreads[k]), 0) / whole;
  const ofDifference = (of: Term): number =>
    expect((a, sdA) => expect((b, sdB) => of(a - b, Math.sqrt(sdA * sdA + sdB * sdB))));
  const overall = expect((centre) => centre);
  let squared: number | undefined;
  return {
    mean: overall,
    variance: expect((centre, sd) => sd * sd + (centre - overall) ** 2),
    quantile(probability: number): number {
      let low = centres.reduce((least, centre, k) => Math.min(least, centre - FARTHEST_SDS * spreads[k]), Infinity);
      let high = centres.reduce((most, centre, k) => Math.max(most, centre + FARTHEST_SDS * spreads[k]), -Infinity);
      for (let step = 0; step < BISECTIONS; step++) {
        const middle = (low + high) / 2;
        if (expect((centre, sd) => normalCdf((middle - centre) / sd)) < probability) low = middle;
        else high = middle;
      }
      return high;
    },
    logDensity: (outcome: number): number =>
      logMeanExp(
        masses.map((mass, k) => Math.log(mass / spreads[k]) - 0.5 * ((outcome - centres[k]) / spreads[k]) ** 2),
      ).value +
      Math.log(masses.length / whole) -
      LOG_ROOT_TWO_PI,
    squaredDensity(): number {
      squared ??= ofDifference(normalDensity);
      return squared;
    },
    crps: (outcome: number): number =>
      expect((centre, sd) => meanSize(outcome - centre, sd)) - ofDifference(meanSize) / 2,
  };
}

/** The smaller of the sd and its estimate from the quartiles, unless ties make that zero. */
export function robustSpread(sorted: Float64Array): number {
  const sd = Math.sqrt(variance(sorted));
  return Math.min(sd, (quantileOfSorted(sorted, 0.75) - quantileOfSorted(sorted, 0.25)) / 1.34) || sd;
}

/** A forecast of a real value from draws of it. The density is a kernel estimate, and is NaN if the draws are all alike. */
export function sampleForecast(samples: ArrayLike<number>): Predictive {
  const sorted = finite(samples, 'sample').sort();
  const bandwidth = sorted[0] === sorted.at(-1) ? 0 : 1.06 * robustSpread(sorted) * sorted.length ** -0.2;
  const same = (value: number): Float64Array => new Float64Array(sorted.length).fill(value);
  const smooth = bandwidth > 0 ? normalMixtureForecast(sorted, same(bandwidth)) : undefined;
  return {
    ...onPoints(sorted, same(1)),
    quantile: (probability: number): number => quantileOfSorted(sorted, probability),
    logDensity: (outcome: number): number => smooth?.logDensity(outcome) ?? Number.NaN,
    squaredDensity: (): number => smooth?.squaredDensity() ?? Number.NaN,
  };
}
