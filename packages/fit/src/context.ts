import type { StreamKey } from '@motes/core';
import { stream } from '@motes/math';
import type { Problem } from './problem.js';
import type { Recipe } from './recipe.js';
import type { FitPlan } from './state.js';
import type { Dispatcher } from './tasks/tasks.js';

/** What every stage of a fit works with. */
export class FitContext {
  constructor(
    readonly problem: Problem,
    readonly plan: FitPlan,
    readonly tasks: Dispatcher,
  ) {}

  get dimension(): number {
    return this.problem.model.parameters.names.length;
  }

  recipe(particles: number): Recipe {
    return { ...this.plan.recipe, particles };
  }

  key(...purpose: readonly (string | number)[]): StreamKey {
    return stream(this.plan.seed, ...purpose).key();
  }
}
