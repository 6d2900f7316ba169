import { API_VERSION, type Resampler, type ResamplerPlugin, type Rng } from '@motes/core';

/** Rounding may leave the last points uncovered, and they must not go to a particle of weight zero. */
function lastLiving(weights: Float64Array): number {
  let last = weights.length - 1;
  while (last > 0 && weights[last] === 0) last--;
  return last;
}

/**
 * For one point in each stratum [k, k + 1). Each particle marks the first point past its
 * predecessors, and a running maximum fills in the rest; so no branch depends on a weight.
 */
function byStrata(size: number, drawOffsets: (offsets: Float64Array, rng: Rng) => number): Resampler {
  const marks = new Int32Array(size + 2);
  const offsets = new Float64Array(size + 2);
  return (weights, total, ancestors, rng) => {
    const stratumMask = drawOffsets(offsets, rng);
    const scale = size / total;
    const last = lastLiving(weights);
    marks.fill(0);
    let reach = 0;
    for (let particle = 0; particle < last; particle++) {
      reach += weights[particle] * scale;
      const stratum = reach | 0;
      marks[(reach + offsets[stratum & stratumMask]) | 0] = particle + 1;
    }
    let parent = 0;
    for (let child = 0; child < size; child++) {
      const gain = marks[child] - parent;
      parent += gain & ~(gain >> 31);
      ancestors[child] = parent;
    }
  };
}

const systematic = (size: number): Resampler =>
  byStrata(size, (offsets, rng) => {
    offsets[0] = rng.uniform();
    return 0;
  });

const stratified = (size: number): Resampler =>
  byStrata(size, (offsets, rng) => {
    for (let stratum = 0; stratum < size; stratum++) offsets[stratum] = rng.uniform();
    return -1;
  });

/** Independent draws in linear time: running sums of exponentials are sorted uniforms, up to scale. */
function multinomial(size: number): Resampler {
  const points = new Float64Array(size + 1);
  return (weights, total, ancestors, rng) => {
    const draws = ancestors.length;
    for (let k = 0, sum = 0; k <= draws; k++) points[k] = sum -= Math.log(rng.uniform());
    const scale = total / points[draws];
    const last = lastLiving(weights);
    let parent = 0;
    let reach = weights[0];
    for (let child = 0; child < draws; child++) {
      while (reach < points[child] * scale && parent < last) reach += weights[++parent];
      ancestors[child] = parent;
    }
  };
}

function residual(size: number): Resampler {
  const remainders = new Float64Array(size);
  const drawRest = multinomial(size);
  return (weights, total, ancestors, rng) => {
    let placed = 0;
    let left = 0;
    for (let particle = 0; particle < size; particle++) {
      const expected = (weights[particle] * size) / total;
      for (let copies = Math.floor(expected); copies > 0 && placed < size; copies--) ancestors[placed++] = particle;
      remainders[particle] = expected - Math.floor(expected);
      left += remainders[particle];
    }
    if (placed < size) drawRest(remainders, left, ancestors.subarray(placed), rng);
  };
}

function resampler(id: string, summary: string, create: ResamplerPlugin['create'], citation: string): ResamplerPlugin {
  return {
    kind: 'resampler',
    id,
    apiVersion: API_VERSION,
    package: '@motes/filters',
    exactness: 'exact',
    summary,
    citation,
    create,
  };
}

const KITAGAWA = 'Kitagawa (1996), Journal of Computational and Graphical Statistics 5, 1–25';

export const resamplerPlugins: readonly ResamplerPlugin[] = [
  resampler('systematic', 'Evenly spaced points with one random offset', systematic, KITAGAWA),
  resampler('stratified', 'One independent point in each stratum', stratified, KITAGAWA),
  resampler(
    'multinomial',
    'Independent draws',
    multinomial,
    'Gordon, Salmond and Smith (1993), IEE Proceedings F 140, 107–113',
  ),
  resampler(
    'residual',
    'Whole copies first, then independent draws',
    residual,
    'Liu and Chen (1998), Journal of the American Statistical Association 93, 1032–1044',
  ),
];
