import { type MethodPlugin, MotesError } from '@motes/core';
import { checkOptions } from '../choices.js';
import type { PlanOptions } from '../plan.js';
import type { Problem } from '../problem.js';
import type { FitPlan } from '../state.js';

/** Stands in a recipe where the method uses no filter. */
export const NO_FILTER = 'none';

export function planPipeline(
  problem: Problem,
  method: MethodPlugin,
  { filter, particles, thin, options = {} }: PlanOptions,
  { seed, chains }: { seed: string; chains: number },
): FitPlan {
  if ((filter ?? particles ?? thin) !== undefined) {
    throw new MotesError('bad-setting', `The method "${method.id}" has no filter, and thins its own chains.`, {
      hint: 'Leave out --filter, --particles and --thin.',
    });
  }
  checkOptions(problem, [method], options);
  return {
    seed,
    chains,
    recipe: { method: method.id, filter: NO_FILTER, particles: 0, options },
    noisy: false,
    weighted: false,
    auto: false,
    tunesCorrelation: false,
    fixedFilter: true,
    fixedParticles: true,
    pipeline: true,
  };
}
