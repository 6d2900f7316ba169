import type { Geometry, KernelState, Rng, StreamKey } from '@motes/core';
import { createRng } from '@motes/math';
import type { Likelihood } from '../recipe.js';
import { type Climb, climb } from './climb.js';
import { Scatter } from './scatter.js';
import type { Workbench } from './workbench.js';

export interface SearchTask {
  readonly likelihood: Likelihood;
  readonly rng: StreamKey;
  readonly population: number;
  /** Keeps wild parameters, whose processes explode, from taking most of the time. */
  readonly eventLimit: number;
  /** Begins with this many rows and takes in the rest by stages, which finds the right mode of a model that oscillates. */
  readonly firstRows?: number;
  /** Holds diffuse coordinates to ordinary sizes until the last stage. A few rows are often fitted well by a rate of zero. */
  readonly fenced?: boolean;
  /** The search gives up after this much counted work, and returns no one. */
  readonly mostWork?: number;
  /** A rough search takes only the first rows, and returns whoever it has after this much counted work. */
  readonly rough?: { readonly rows: number; readonly work: number };
  /** Where to begin, in place of the prior. */
  readonly from?: readonly Float64Array[];
  /** Follows the gradient, in place of evolution. */
  readonly climb?: Climb;
}

export interface Candidate extends KernelState {
  /** How many rows the filter got through. */
  readonly reach: number;
  readonly exploded: number;
  /** From a climb: the posterior's scales there, and roughly the log of its mass. */
  readonly around?: { readonly geometry: Geometry; readonly logMass: number };
}

export const logPosterior = ({ logPrior, logLikelihood }: KernelState): number => logPrior + logLikelihood;

/** Best first. Among those with no likelihood, getting further through the data is better. */
export function compareCandidates(a: Candidate, b: Candidate): number {
  return b.reach - a.reach || logPosterior(b) - logPosterior(a) || b.logPrior - a.logPrior || 0;
}

/** Scores a position. It may give up on one that cannot beat the given log posterior. */
type Scorer = (position: Float64Array, toBeat?: number) => Candidate;

/** Generations without a gain of one log unit in the median, after which the search ends. */
const PATIENCE = 6;

/**
 * Differential evolution (Storn and Price 1997), which needs only comparisons and so copes with
 * noise, zeros and any scale. It stops once the population is about as spread as a posterior sample.
 */
function evolve(
  population: Candidate[],
  score: Scorer,
  scatter: Scatter | undefined,
  rng: Rng,
  spent: () => boolean,
): void {
  const diffuse = scatter?.diffuse ?? [];
  const size = population.length;
  const dimension = population[0].position.length;
  const pick = (count: number): number => Math.floor(rng.uniform() * count);
  let leaps = 0;
  let mark = { reach: -Infinity, level: -Infinity, generation: 0 };
  for (let generation = 0; generation < 100 + 20 * dimension && !spent(); generation++) {
    const middle = population[size >> 1];
    const isLevel = logPosterior(population[0]) - logPosterior(population[(3 * size) >> 2]) < 3 + dimension;
    // A level population may be on a plain and not a peak, so it first tries leaping off.
    if (isLevel && leaps++ >= diffuse.length) return;
    if (middle.reach > mark.reach || logPosterior(middle) > mark.level + 1)
      mark = { reach: middle.reach, level: logPosterior(middle), generation };
    if (generation - mark.generation >= PATIENCE + dimension) return;
    for (const [index, member] of population.entries()) {
      const [leader, a, b] = [pick(size / 3), pick(size), pick(size)].map((k) => population[k].position);
      const stride = 0.4 + 0.6 * rng.uniform();
      const mixes = rng.uniform() < 0.7 ? 1 : 0.5;
      // The jitter keeps the population from settling into a subspace.
      const moved = member.position.map((value, k) =>
        rng.uniform() < mixes ? value + stride * (leader[k] - value + (a[k] - b[k]) * (1 + 0.2 * rng.normal())) : value,
      );
      // Where a rate is all but zero the likelihood is flat, and differences never lead back.
      if (scatter && diffuse.length > 0 && rng.uniform() < (isLevel ? 1 : 0.2)) {
        moved.set(leader);
        do {
          const axis = diffuse[pick(diffuse.length)];
          moved[axis] = scatter.ordinary(axis);
        } while (rng.uniform() < 0.4);
      }
      const trial = score(moved, logPosterior(member));
      if (compareCandidates(trial, member) < 0) population[index] = trial;
    }
    population.sort(compareCandidates);
  }
}

/** Looks for the bulk of the posterior. Returns its last population, best first. */
export function search(bench: Workbench, task: SearchTask): Candidate[] {
  const { model, series } = bench.problem;
  const { parameters } = model;
  const estimator = bench.estimator(task.likelihood);
  const rng = createRng(task.rng);
  if (task.climb) return climb(bench, task, task.climb, rng);
  const theta = new Float64Array(parameters.names.length);
  const all = task.rough?.rows ?? series.times.length;
  const scatter = task.from ? undefined : new Scatter(parameters, 3 * task.population, rng);
  const spent = (): boolean => bench.tally.work > (task.rough?.work ?? task.mostWork ?? Infinity);
  const fence = task.fenced ? scatter : undefined;
  const scorer =
    (rows: number): Scorer =>
    (position, toBeat = -Infinity) => {
      const strays = rows < all && position.some((value, k) => fence?.strays(k, value));
      const logPrior = strays ? -Infinity : parameters.constrain(position, theta);
      const noise = rng.key();
      if (logPrior === -Infinity)
        return { position, noise, logPrior, logLikelihood: -Infinity, reach: -1, exploded: 0 };
      const limits = { floor: toBeat - logPrior, eventLimit: task.eventLimit, rows };
      const { logLikelihood, collapsedAt, exploded } = estimator.estimate(theta, noise, limits);
      return {
        position,
        noise,
        logPrior,
        logLikelihood,
        reach: logLikelihood > -Infinity ? rows : (collapsedAt ?? 0),
        exploded,
      };
    };
  let positions: Float64Array[] = (scatter?.points ?? task.from ?? []).map((point) =>
    point.map((value, k) => (fence?.strays(k, value) ? fence.ordinary(k) : value)),
  );
  for (let rows = Math.min(all, task.firstRows ?? all); ; rows = Math.min(all, 2 * rows)) {
    const score = scorer(rows);
    const population = positions
      .map((position) => score(position))
      .sort(compareCandidates)
      .slice(0, task.population);
    evolve(population, score, scatter, rng, spent);
    if (spent() && !task.rough) return [];
    if (rows === all) return population;
    positions = population.map(({ position }) => position);
  }
}
