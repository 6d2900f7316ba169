/** The laws of many quantities, as plain data that does not grow with the draws: moments, and a histogram of each. */
export interface Sketches {
  readonly counts: Float64Array;
  readonly means: Float64Array;
  readonly squares: Float64Array;
  /** The mean and sd of the first draws, which set the bins and are not in them. */
  readonly centres: Float64Array;
  readonly units: Float64Array;
  readonly bins: Uint32Array;
}

const BINS = 32;
const FIRST_DRAWS = 20;
/** The bins are even in z / √(9 + z²): a fifth of an sd wide in the middle, and reaching 8 sds. */
const REACH = 9;

const placeOf = (z: number): number => (BINS / 2) * (1 + z / Math.sqrt(REACH + z * z));

export function newSketches(size: number): Sketches {
  const [counts, means, squares, centres, units] = Array.from({ length: 5 }, () => new Float64Array(size));
  return { counts, means, squares, centres, units, bins: new Uint32Array(size * BINS) };
}

export function addToSketch(
  { counts, means, squares, centres, units, bins }: Sketches,
  k: number,
  value: number,
): void {
  const count = ++counts[k];
  const step = value - means[k];
  means[k] += step / count;
  squares[k] += step * (value - means[k]);
  if (count > FIRST_DRAWS) bins[k * BINS + Math.min(BINS - 1, Math.floor(placeOf((value - centres[k]) / units[k])))]++;
  if (count !== FIRST_DRAWS) return;
  centres[k] = means[k];
  units[k] = Math.sqrt(squares[k] / count) || 1;
}

const HALVINGS = 24;
const SEARCHED_SDS = 12;

/** One quantity over several chains. The quantiles are NaN until the bins hold draws. */
export function summariseSketch(
  chains: readonly Sketches[],
  k: number,
  levels: readonly number[],
): { mean: number; sd: number; quantiles: number[] } {
  const total = (of: (chain: Sketches) => number): number => chains.reduce((sum, chain) => sum + of(chain), 0);
  const count = total(({ counts }) => counts[k]);
  const mean = total(({ counts, means }) => counts[k] * means[k]) / count;
  const sd = Math.sqrt(
    total(({ counts, means, squares }) => squares[k] + counts[k] * (means[k] - mean) ** 2) / (count - 1),
  );
  const filled = chains
    .filter(({ counts }) => counts[k] > FIRST_DRAWS)
    .map(({ centres, units, bins }) => {
      const below = [0];
      for (let bin = 0; bin < BINS; bin++) below.push(below[bin] + bins[k * BINS + bin]);
      return { centre: centres[k], unit: units[k], below };
    });
  const binned = filled.reduce((sum, { below }) => sum + below[BINS], 0);
  const drawsBelow = (value: number): number => {
    let sum = 0;
    for (const { centre, unit, below } of filled) {
      const place = placeOf((value - centre) / unit);
      const bin = Math.min(BINS - 1, Math.floor(place));
      sum += below[bin] + (place - bin) * (below[bin + 1] - below[bin]);
    }
    return sum;
  };
  const quantiles = levels.map((level) => {
    let value = binned > 0 ? mean : Number.NaN;
    for (let halving = 0, step = (SEARCHED_SDS / 2) * sd; binned > 0 && halving < HALVINGS; halving++, step /= 2)
      value += drawsBelow(value) < level * binned ? step : -step;
    return value;
  });
  return { mean, sd, quantiles };
}
