/** A generalised Pareto distribution that starts at zero. */
export interface Pareto {
  readonly shape: number;
  readonly scale: number;
}

/** The weak prior on the shape of Vehtari et al. (2024): ten observations' worth at one half. */
const PRIOR_COUNT = 10;
const PRIOR_SHAPE = 0.5;

/** The most likely distribution among those with -shape / scale = theta. */
function profile(sample: Float64Array, theta: number): Pareto {
  let sum = 0;
  for (let i = 0; i < sample.length; i++) sum += Math.log1p(-theta * sample[i]);
  const shape = sum / sample.length;
  return { shape, scale: -shape / theta };
}

/** Zhang and Stephens's (2009) fit to a sorted sample. The shape is NaN if the first quartile is zero. */
export function fitPareto(sample: Float64Array): Pareto {
  const { length } = sample;
  const quartile = sample[Math.round(length / 4) - 1];
  const points = 30 + Math.floor(Math.sqrt(length));
  const grid = Float64Array.from(
    { length: points },
    (_, j) => 1 / sample[length - 1] + (1 - Math.sqrt(points / (j + 0.5))) / (3 * quartile),
  );
  const logLikelihoods = grid.map((theta) => {
    const { shape, scale } = profile(sample, theta);
    return -length * (Math.log(scale) + shape + 1);
  });
  const top = Math.max(...logLikelihoods);
  let total = 0;
  let moment = 0;
  for (let j = 0; j < points; j++) {
    const likelihood = Math.exp(logLikelihoods[j] - top);
    total += likelihood;
    moment += likelihood * grid[j];
  }
  const { shape, scale } = profile(sample, moment / total);
  return { shape: (length * shape + PRIOR_COUNT * PRIOR_SHAPE) / (length + PRIOR_COUNT), scale };
}

export function paretoQuantile({ shape, scale }: Pareto, p: number): number {
  const exponential = -Math.log1p(-p);
  return scale * (shape === 0 ? exponential : Math.expm1(shape * exponential) / shape);
}
