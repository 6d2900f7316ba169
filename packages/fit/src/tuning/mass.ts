import type { Geometry, Tally } from '@motes/core';
import { noTally } from '@motes/core/internal';
import { canSharpen, pooledGeometry, sharpened } from '@motes/mcmc/internal';
import type { FitContext } from '../context.js';
import type { WarmupState } from '../state.js';
import { MANY_PARAMETERS } from './gradients.js';

/**
 * The geometry for the next window of a gradient method, from the positions of each chain. With many
 * parameters a short window cannot show the correlations, but the gradients at its draws can.
 */
export async function nextMass(
  context: FitContext,
  state: WarmupState,
  visited: readonly Float64Array[][],
  agree: boolean,
  accepted: number,
): Promise<{ geometry: Geometry; tally: Tally }> {
  const { plan, dimension } = context;
  const all = visited.flat();
  const geometry = pooledGeometry(agree ? [all] : visited, accepted, state.geometry);
  if (!agree || plan.noisy || dimension < MANY_PARAMETERS || !canSharpen(dimension, Math.min(accepted, all.length)))
    return { geometry, tally: noTally() };
  const common = { likelihood: context.recipe(state.particles), rng: context.key('mass'), repeats: 1, gradients: true };
  // A view would carry its whole window to the worker.
  const tasks = visited.map((positions) => ({ ...common, positions: positions.map((position) => position.slice()) }));
  const { outputs, tally } = await context.tasks.all('probe', tasks);
  return { geometry: sharpened(geometry, all, outputs.flat()), tally };
}
