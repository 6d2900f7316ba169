import type { Path } from '@motes/core';
import type { Posterior } from '../fit.js';
import type { Problem } from '../problem.js';
import type { Draw } from '../sampling/draws.js';
import { Dispatcher, type Execution } from '../tasks/tasks.js';
import { lastRows } from './last-rows.js';

export interface LatentPath extends Draw {
  readonly path: Path;
}

/** Values of paths that one task returns. */
const BATCH_VALUES = 200_000;

/**
 * The latent path that was accepted together with each of `count` evenly spaced draws. A draw
 * keeps the noise of its filter run, so the path is found by repeating that run. A method for which
 * that is not enough has kept some hundreds of paths, and only those can be had.
 */
export async function* latentPaths(
  problem: Problem,
  { draws, recipe }: Posterior,
  count: number,
  execution: Execution & { readonly lastOnly?: boolean } = {},
): AsyncGenerator<LatentPath> {
  const { model } = problem;
  const possible = (path: Path): Path => path.map((states) => model.nearest?.(states) ?? states);
  const kept = draws.withKeptPaths(count, problem.series.times.length);
  if (kept)
    return yield* kept.map((draw) => ({
      ...draw,
      path: possible(execution.lastOnly ? lastRows(problem.series, draw.path) : draw.path),
    }));
  const tasks = new Dispatcher(problem, execution);
  const { workers } = tasks.executor;
  const chosen = draws.spaced(count);
  const width = problem.series.times.length * (problem.model.states.length + 1);
  const size = Math.max(1, Math.min(50, Math.ceil(chosen.length / workers), Math.floor(BATCH_VALUES / width)));
  for (let first = 0; first < chosen.length; first += size * workers) {
    const batches = Array.from({ length: workers }, (_, k) =>
      chosen.slice(first + k * size, first + (k + 1) * size),
    ).filter((batch) => batch.length > 0);
    const { outputs } = await tasks.all(
      'paths',
      batches.map((batch) => ({ likelihood: recipe, draws: batch, lastOnly: execution.lastOnly })),
    );
    for (const [k, path] of outputs.flat().entries())
      if (path.length > 0) yield { ...chosen[first + k], path: possible(path) };
  }
}
