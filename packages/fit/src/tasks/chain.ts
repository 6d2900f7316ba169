import type { Geometry, KernelState, StreamKey } from '@motes/core';
import { createRng } from '@motes/math';
import { isWeighted, ownQuantities, type Recipe } from '../recipe.js';
import { keepsPath, pathRecord } from '../sampling/path-records.js';
import type { Workbench } from './workbench.js';

/** What a chain has done since its counts were last cleared. */
export interface ChainCounts {
  iterations: number;
  accepted: number;
  collapsed: number;
  /** Hamiltonian trajectories that were cut short. */
  divergent: number;
  /** Acceptances since the last draw that was kept. */
  acceptedLately: number;
  /** Rejections in a row: now, and at worst. */
  stay: number;
  longestStay: number;
  /** Where the longest stay was. */
  stuckAt?: Float64Array;
}

export interface Chain {
  readonly state: KernelState;
  readonly rng: StreamKey;
  readonly counts: Readonly<ChainCounts>;
}

export const noCounts = (): ChainCounts => ({
  iterations: 0,
  accepted: 0,
  collapsed: 0,
  divergent: 0,
  acceptedLately: 0,
  stay: 0,
  longestStay: 0,
});

export interface ChainTask {
  readonly recipe: Recipe;
  readonly chain: Chain;
  readonly iterations: number;
  readonly thin: number;
  /** In warm-up the kernel adapts, and positions are kept in place of draws. */
  readonly warmup: boolean;
  /** Starts the kernel again from this geometry. */
  readonly geometry?: Geometry;
  /** Draws the current estimate again first, because the estimator has changed. Valid in warm-up only. */
  readonly reestimate?: boolean;
  /** After warm-up: draws between the first latent paths that are kept. */
  readonly pathSpacing?: number;
}

export interface ChainResult {
  readonly chain: Chain;
  /** One row for each kept iteration: the sampler's columns, then the position or the quantities. */
  readonly rows: Float64Array;
  /** Four words for each kept iteration. */
  readonly noises: Int32Array;
  readonly paths: Float64Array;
}

/** The log posterior of the position, the share of proposals accepted since the previous row, and the log-likelihood. */
export const SAMPLER_COLUMNS = ['lp__', 'accept_stat__', 'log_likelihood__'] as const;

export const WEIGHT_COLUMN = 'log_weight__';

const REESTIMATE_TRIES = 50;

/** A chain far from the pooled mean would learn that distance as its spread, so it gets a mean of its own. */
function around(geometry: Geometry, position: Float64Array): Geometry {
  const { mean, covariance } = geometry;
  const isFar = position.some((value, k) => (value - mean[k]) ** 2 > 16 * covariance[k * (mean.length + 1)]);
  return isFar ? { ...geometry, mean: position } : geometry;
}

/** Advances a chain. How its iterations are split into tasks makes no difference to it. */
export function advanceChain(bench: Workbench, task: ChainTask): ChainResult {
  const { recipe, iterations, thin, warmup, pathSpacing } = task;
  const weighted = !warmup && isWeighted(bench.problem, recipe);
  const { parameters } = bench.problem.model;
  const kernel = bench.kernel(recipe);
  const rng = createRng(task.chain.rng);
  const counts = { ...task.chain.counts };
  const theta = new Float64Array(parameters.names.length);
  // A kernel may change its state in place, and the one given may be in a checkpoint.
  let state = structuredClone(task.chain.state);
  for (let tries = 0; task.reestimate && tries < REESTIMATE_TRIES; tries++) {
    parameters.constrain(state.position, theta);
    const noise = rng.key();
    const estimator = bench.estimator(recipe);
    const { logLikelihood, logWeight } = estimator.estimate(theta, noise);
    state = {
      ...state,
      noise,
      logLikelihood,
      logWeight,
      stored: recipe.correlation ? estimator.keepNoise?.() : undefined,
    };
    if (state.logLikelihood > -Infinity) break;
  }
  if (task.geometry) state = kernel.init(state, around(task.geometry, state.position), rng);

  const kept = Math.floor((counts.iterations + iterations) / thin) - Math.floor(counts.iterations / thin);
  const reported = warmup ? 0 : parameters.derivedNames.length + ownQuantities(bench.problem, recipe).length;
  const width = SAMPLER_COLUMNS.length + theta.length + reported + (weighted ? 1 : 0);
  const paths: number[][] = [];
  const rows = new Float64Array(kept * width);
  const noises = new Int32Array(kept * 4);
  for (let done = 0, row = 0; done < iterations; done++) {
    const step = kernel.step(state, rng);
    state = warmup && kernel.adapt ? kernel.adapt(step.state, step.info) : step.state;
    const accepted = Number(step.info.outcome === 'accepted');
    counts.accepted += accepted;
    counts.acceptedLately += accepted;
    counts.collapsed += Number(step.info.outcome === 'filter-collapsed');
    counts.divergent += Number(step.info.divergent === true);
    counts.stay = accepted ? 0 : counts.stay + 1;
    if (counts.stay > counts.longestStay) {
      counts.longestStay = counts.stay;
      counts.stuckAt = state.position;
    }
    if (++counts.iterations % thin !== 0) continue;
    const start = row * width + SAMPLER_COLUMNS.length;
    rows.set([state.logPrior + state.logLikelihood, counts.acceptedLately / thin, state.logLikelihood], row * width);
    if (warmup) {
      rows.set(state.position, start);
    } else {
      parameters.constrain(state.position, theta);
      rows.set(theta, start);
      rows.set(parameters.derive(theta), start + theta.length);
      if (reported > parameters.derivedNames.length)
        rows.set(kernel.quantities?.(state) ?? [], start + theta.length + parameters.derivedNames.length);
      if (weighted) rows[(row + 1) * width - 1] = state.logWeight ?? 0;
      const index = counts.iterations / thin - 1;
      if (kernel.path && !weighted && pathSpacing && keepsPath(index, pathSpacing))
        paths.push(pathRecord(index, kernel.path(state)));
    }
    noises.set(state.noise, 4 * row++);
    counts.acceptedLately = 0;
  }
  return { chain: { state, rng: rng.position(), counts }, rows, noises, paths: Float64Array.from(paths.flat()) };
}
