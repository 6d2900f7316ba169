import { stream } from '@motes/math';
import { dot, multiplyTransposed } from '@motes/math/internal';

/**
 * A unit often reads many parameters through a few rates. Its gradient then lies in a small subspace, and follows from
 * its slopes in a few directions, which can be the same for all units.
 */
export interface Probes {
  readonly directions: readonly Float64Array[];
  /** `[unit][direction]`: what a surprise in that slope adds to the unit's gradient. */
  readonly gains: readonly (readonly Float64Array[])[];
}

/** Shares of a unit's squared scores: what may be left unexplained, and what is taken for the error of a difference. */
const SHARE = { left: 1e-4, error: 1e-7 };
/** Further directions, which only judge what is left. */
const JUDGES = 4;

const times = (matrix: Float64Array, vector: Float64Array): Float64Array =>
  multiplyTransposed(matrix, vector, vector.length, new Float64Array(vector.length));

const formOf = (matrix: Float64Array, vector: Float64Array): number => dot(vector, times(matrix, vector));

/**
 * Conditions each unit's scores on one random direction after another. Undefined if more than `most` are needed.
 * @param products each unit's sums of products of scores
 * @param root of the parameters' covariance, which gives the directions their lengths
 */
export function chooseProbes(products: readonly Float64Array[], root: Float64Array, most: number): Probes | undefined {
  const size = Math.sqrt(root.length);
  const rng = stream('score probes');
  const draw = (): Float64Array =>
    times(
      root,
      new Float64Array(size).map(() => rng.normal()),
    );
  const judges = Array.from({ length: JUDGES }, draw);
  const sizeOf = (matrix: Float64Array): number => judges.reduce((sum, each) => sum + formOf(matrix, each), 0);
  const whole = products.map(sizeOf);
  const rests = products.map((each) => each.slice());
  const directions: Float64Array[] = [];
  const gains = products.map((): Float64Array[] => []);
  while (directions.length < most) {
    const direction = draw();
    directions.push(direction);
    for (const [unit, rest] of rests.entries()) {
      const covariances = times(rest, direction);
      const variance = dot(direction, covariances) + SHARE.error * whole[unit];
      const gain = covariances.map((value) => (variance > 0 ? value / variance : 0));
      for (let k = 0; k < rest.length; k++) rest[k] -= gain[Math.floor(k / size)] * covariances[k % size];
      gains[unit].push(gain);
    }
    if (rests.every((rest, unit) => sizeOf(rest) <= SHARE.left * whole[unit])) return { directions, gains };
  }
  return undefined;
}

/** The gradient of all units together, from `slopes[direction][unit]`. A slope that is not a number says nothing. */
export function gradientFrom({ directions, gains }: Probes, slopes: readonly Float64Array[]): Float64Array {
  const total = new Float64Array(directions[0].length);
  const own = total.slice();
  for (let unit = 0; unit < gains.length; unit++) {
    own.fill(0);
    for (let probe = 0; probe < directions.length; probe++) {
      const surprise = slopes[probe][unit] - dot(directions[probe], own);
      const gain = gains[unit][probe];
      if (Number.isFinite(surprise)) for (let k = 0; k < own.length; k++) own[k] += surprise * gain[k];
    }
    for (let k = 0; k < own.length; k++) total[k] += own[k];
  }
  return total;
}
