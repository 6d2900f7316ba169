import type { Geometry, Tally } from '@motes/core';
import { addTally, noTally } from '@motes/core/internal';
import { cholesky, createRng, normalQuantile } from '@motes/math';
import { mean, multiplyTransposed, variance } from '@motes/math/internal';
import type { FitContext } from '../context.js';
import type { Setup } from '../recipe.js';
import { movesNormals, unitCount } from './gradients.js';

/** The variance at which a particle buys the most, between the optima of Pitt et al. (2012) and Doucet et al. (2015). */
const BEST_NOISE = 1.2;
/** A proposal that is seldom refused for other reasons loses more to noise, above all in the tails. */
const BEST_NOISE_FOR_INDEPENDENCE = 0.7;

export function bestNoise({ options, correlation }: Setup): number {
  const single = options.proposal === 'independence' ? BEST_NOISE_FOR_INDEPENDENCE : BEST_NOISE;
  // Under correlation the noise is that of a ratio, which has two estimates in it.
  return correlation ? 1.7 * single : single;
}

/** Counted work of an iteration besides its filter run. */
const KERNEL_WORK = 3000;
/** A run that costs more than this would make a fit take days. */
const MOST_WORK_PER_RUN = 3e8;
const MOST_CLOUD_VALUES = 10_000_000;
/** Runs at each position: many where they are cheap, and few where they are dear. */
const repeatsAt = (workPerRun: number): number => Math.round(Math.max(8, Math.min(32, 4e8 / workPerRun)));
/** Above this a sample cannot tell how bad the noise is. */
export const HOPELESS_NOISE = 5;

/**
 * The variance of the lognormal noise that would make a chain as sticky as these estimates do.
 * Unlike the sample variance it allows zeros, and discounts a long left tail, which is harmless.
 */
export function effectiveNoise(logEstimates: Float64Array): number {
  const sorted = logEstimates.slice().sort();
  const count = sorted.length;
  if (sorted[count - 1] === -Infinity) return Infinity;
  const weights = sorted.map((log) => Math.exp(log - sorted[count - 1]));
  // The chance of accepting a fresh estimate at the same parameters is E min(w, w') / E w.
  const meanOfLesser =
    weights.reduce((total, weight, rank) => total + weight * (count - 1 - rank), 0) / ((count * (count - 1)) / 2);
  return 2 * normalQuantile(Math.min(1, meanOfLesser / mean(weights)) / 2) ** 2;
}

export interface ParticleChoice {
  readonly setup: Setup;
  readonly particles: number;
  readonly noise: number;
  readonly workPerIteration: number;
  readonly tuningTally: Tally;
}

/** Where to measure the noise. */
export interface Sites {
  readonly positions: readonly Float64Array[];
  readonly geometry: Geometry;
}

interface Bounds {
  readonly least?: number;
  readonly most?: number;
  /** Of one run. */
  readonly mostWork?: number;
  readonly fixed?: boolean;
}

/**
 * @param excess the noise over the best noise
 * @param overhead the fixed cost of a run, in particles, which makes small clouds a little larger
 */
function bestCount(particles: number, excess: number, overhead: number): number {
  const plain = particles * excess;
  return (plain + Math.sqrt(plain * plain + 4 * plain * overhead)) / 2;
}

const roundedUp = (count: number): number => (count < 8 ? Math.ceil(count) : 8 * Math.ceil(count / 8));

/** A point about one proposal away, and no further out. */
function neighbour(context: FitContext, { geometry }: Sites, position: Float64Array, k: number): Float64Array {
  const { dimension } = context;
  const rng = createRng(context.key('neighbour', k));
  const signs = position.map(() => (rng.uniform() < 0.5 ? -1.5 : 1.5) / Math.sqrt(dimension));
  const step = multiplyTransposed(cholesky(geometry.covariance), signs, dimension, new Float64Array(dimension));
  const [forth, back] = [1, -1].map((side) => position.map((value, i) => value + side * step[i]));
  return context.problem.model.parameters.constrain(forth, step) > -Infinity ? forth : back;
}

/** What a chain feels of correlated estimates is the noise in their ratio. */
function noiseOf([logs, moved]: Float64Array[]): number {
  if (!moved) return effectiveNoise(logs);
  const ratios = logs.map((log, k) => moved[k] - log).filter(Number.isFinite);
  const share = ratios.length / logs.length;
  return share > 0.5 ? variance(ratios) - 4 * Math.log(share) : Infinity;
}

/**
 * A method that moves the normals needs no precise estimate. It needs each unit's normals to be near their
 * prior, which they are once the unit's log estimate has about this variance.
 */
const BEST_NOISE_FOR_A_UNIT = 0.7;
export const bestSmoothNoise = ({ problem }: FitContext): number => BEST_NOISE_FOR_A_UNIT * unitCount(problem);
/** Kernels work on two at a time. */
const LEAST_SMOOTH_PARTICLES = 2;
const MOST_SMOOTH_PARTICLES = 256;

/** The plain variance, which can tell large noises apart. Zeros count as very noisy. */
const spreadOf = (outputs: readonly Float64Array[][]): number =>
  mean(outputs.map(([logs]) => (Number.isNaN(variance(logs)) ? Infinity : variance(logs))));

/** The most particles that time and memory allow. */
export function affordableParticles({ problem }: FitContext, workPerParticle: number): number {
  return Math.min(MOST_WORK_PER_RUN / workPerParticle, MOST_CLOUD_VALUES / (problem.model.states.length + 2));
}

/** Measures the noise at some positions, and moves the number of particles until it is about right. */
export async function chooseParticles(
  context: FitContext,
  purpose: string,
  sites: Sites,
  current: number,
  { least = 1, most = Infinity, mostWork = Infinity, fixed = !context.tunesParticles }: Bounds = {},
): Promise<ParticleChoice> {
  const { setup, plan } = context;
  const tuningTally = noTally();
  const groups = sites.positions.map((position, k) =>
    setup.correlation ? [position, neighbour(context, sites, position, k)] : [position],
  );
  const measure = async (
    particles: number,
    repeats: number,
    attempt: number,
  ): Promise<{ outputs: Float64Array[][]; work: number }> => {
    const likelihood = context.recipe(particles);
    const probes = groups.map((positions, k) => ({
      likelihood,
      positions,
      repeats,
      rng: context.key(purpose, attempt, k),
    }));
    const { outputs, tally } = await context.tasks.all('probe', probes);
    addTally(tuningTally, tally);
    return { outputs, work: KERNEL_WORK + tally.work / (repeats * groups.flat().length) };
  };
  let particles = fixed ? current : Math.max(current, least);
  let workOfOne: number | undefined;
  for (let attempt = 0, workPerParticle = 0; ; attempt++) {
    const { outputs, work } = await measure(
      particles,
      plan.noisy ? repeatsAt(workPerParticle * particles) : 1,
      attempt,
    );
    if (movesNormals(context)) {
      const noise = spreadOf(outputs);
      const wanted = (particles * noise) / bestSmoothNoise(context);
      const affordable = Math.min(MOST_SMOOTH_PARTICLES, 4 * particles, affordableParticles(context, work / particles));
      const next = roundedUp(Math.max(LEAST_SMOOTH_PARTICLES, least, Math.min(affordable, wanted)));
      if (fixed || attempt >= 4 || (next > 0.6 * particles && next < 1.7 * particles))
        return { setup, particles, noise, workPerIteration: work, tuningTally };
      particles = next;
      continue;
    }
    const noise = plan.noisy ? mean(outputs.map((logs) => Math.min(4 * HOPELESS_NOISE, noiseOf(logs)))) : 0;
    const choice = { setup, particles, noise, workPerIteration: work, tuningTally };
    if (fixed) return choice;

    workOfOne ??= particles === 1 ? work : (await measure(1, 1, -1)).work;
    workPerParticle = particles > 1 ? Math.max(work - workOfOne, 0.05 * work) / (particles - 1) : work / 2;
    const overhead = Math.max(0, work / workPerParticle - particles);
    const affordable = Math.min(most, mostWork / workPerParticle, affordableParticles(context, workPerParticle));
    // Far from the goal the variance falls more slowly than 1/N, so the plain variance is the better guide.
    const spread =
      noise < HOPELESS_NOISE || setup.correlation
        ? noise
        : Math.max(noise, Math.min(20, mean(outputs.map(([logs]) => variance(logs) || Infinity))));
    const next = roundedUp(
      Math.max(
        1,
        least,
        particles / 8,
        Math.min(affordable, bestCount(particles, spread / bestNoise(setup), overhead)),
      ),
    );
    const ratio = next / particles;
    if ((ratio > 0.7 && ratio < 1.3 && next < most) || ratio === 1 || attempt >= 8) return choice;
    if (ratio > 0.4 && ratio < 2.5 && noise < HOPELESS_NOISE) {
      return {
        ...choice,
        particles: next,
        noise: noise / ratio,
        workPerIteration: (next + overhead) * workPerParticle,
      };
    }
    particles = next;
  }
}
