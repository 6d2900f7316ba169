import type { FilterTrace, Path, StreamKey } from '@motes/core';
import { lastRows } from '../after/last-rows.js';
import type { Likelihood } from '../recipe.js';
import type { Workbench } from './workbench.js';

export interface PathsTask {
  readonly likelihood: Likelihood;
  /** States of a chain. */
  readonly draws: readonly { readonly theta: Float64Array; readonly noise: StreamKey }[];
  /** Whether only the last row of each unit is wanted. */
  readonly lastOnly?: boolean;
}

/** Repeats the filter run that each draw was accepted with, and takes its latent path. */
export function recoverPaths(bench: Workbench, { likelihood, draws, lastOnly }: PathsTask): Path[] {
  const estimator = bench.estimator(likelihood);
  return draws.map(({ theta, noise }) => {
    const path = estimator.path?.(theta, noise) ?? [];
    return lastOnly ? lastRows(bench.problem.series, path) : path;
  });
}

export function traceFilters(bench: Workbench, { likelihood, draws }: PathsTask): FilterTrace[] {
  const estimator = bench.estimator(likelihood);
  return draws.flatMap(({ theta, noise }) => estimator.trace?.(theta, noise) ?? []);
}
