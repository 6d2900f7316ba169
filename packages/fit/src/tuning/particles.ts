import type { Tally } from '@motes/core';
import { mean, normalQuantile, variance } from '@motes/math';
import type { FitContext } from '../context.js';
import { addTally, noTally } from '../tasks/workbench.js';

/** The variance at which a particle buys the most, between the optima of Pitt et al. (2012) and Doucet et al. (2015). */
const BEST_NOISE = 1.2;
/** The fixed cost of a filter run, in particles. It makes small clouds a little larger. */
const OVERHEAD_PARTICLES = 16;
const LEAST_PARTICLES = 16;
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
  readonly particles: number;
  readonly noise: number;
  readonly workPerIteration: number;
  readonly tuningTally: Tally;
}

function bestCount(particles: number, noise: number): number {
  const plain = (particles * noise) / BEST_NOISE;
  return (plain + Math.sqrt(plain * plain + 4 * plain * OVERHEAD_PARTICLES)) / 2;
}

/** The most particles that time and memory allow. */
export function affordableParticles({ problem }: FitContext, workPerParticle: number): number {
  return Math.min(MOST_WORK_PER_RUN / workPerParticle, MOST_CLOUD_VALUES / (problem.model.states.length + 2));
}

/** Measures the noise at some positions, and moves the number of particles until it is about right. */
export async function chooseParticles(
  context: FitContext,
  purpose: string,
  positions: readonly Float64Array[],
  current: number,
  { least = 0, most = Infinity }: { least?: number; most?: number } = {},
): Promise<ParticleChoice> {
  const { noisy, fixedParticles } = context.plan;
  const tuningTally = noTally();
  const adjustable = noisy && !fixedParticles;
  let particles = adjustable ? Math.max(current, least) : current;
  for (let attempt = 0, workPerParticle = 0; ; attempt++) {
    const repeats = noisy ? repeatsAt(workPerParticle * particles) : 1;
    const likelihood = context.recipe(particles);
    const probes = positions.map((position, k) => ({
      likelihood,
      positions: [position],
      repeats,
      rng: context.key(purpose, attempt, k),
    }));
    const { outputs, tally } = await context.tasks.all('probe', probes);
    addTally(tuningTally, tally);
    const workPerIteration = tally.work / (repeats * positions.length);
    const noise = noisy ? mean(outputs.map(([logs]) => Math.min(4 * HOPELESS_NOISE, effectiveNoise(logs)))) : 0;
    if (!adjustable) return { particles, noise, workPerIteration, tuningTally };

    workPerParticle = workPerIteration / particles;
    const affordable = Math.min(most, affordableParticles(context, workPerParticle));
    // Far from the goal the variance falls more slowly than 1/N, so the plain variance is the better guide.
    const spread =
      noise < HOPELESS_NOISE
        ? noise
        : Math.max(noise, Math.min(20, mean(outputs.map(([logs]) => variance(logs) || Infinity))));
    const wanted = Math.max(LEAST_PARTICLES, least, particles / 8, Math.min(affordable, bestCount(particles, spread)));
    const next = 8 * Math.ceil(wanted / 8);
    const ratio = next / particles;
    if ((ratio > 0.7 && ratio < 1.3 && next < most) || ratio === 1 || attempt >= 8)
      return { particles, noise, workPerIteration, tuningTally };
    if (ratio > 0.4 && ratio < 2.5 && noise < HOPELESS_NOISE) {
      return { particles: next, noise: noise / ratio, workPerIteration: workPerIteration * ratio, tuningTally };
    }
    particles = next;
  }
}
