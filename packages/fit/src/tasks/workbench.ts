import { type Estimate, type Estimator, type Kernel, parseOptions, type Tally } from '@motes/core';
import type { Problem } from '../problem.js';
import { createEstimator, type Likelihood, type Recipe } from '../recipe.js';

export const noTally = (): Tally => ({ work: 0, exploded: 0, outside: 0 });

export function addTally(total: Tally, more: Readonly<Tally>): Tally {
  total.work += more.work;
  total.exploded += more.exploded;
  total.outside += more.outside;
  return total;
}

/** What one thread keeps between tasks: the problem, and the estimator that it last built. Neither affects a result. */
export class Workbench {
  /** Counts over every estimate since the current task began. */
  tally: Tally = noTally();
  private last?: { readonly key: string; readonly estimator: Estimator };

  constructor(readonly problem: Problem) {}

  estimator({ filter, particles, options }: Likelihood): Estimator {
    const key = JSON.stringify([filter, particles, options]);
    if (this.last?.key !== key) {
      const inner = createEstimator(this.problem, { filter, particles, options });
      const estimate = (...args: Parameters<Estimator['estimate']>): Estimate => {
        const result = inner.estimate(...args);
        addTally(this.tally, result);
        return result;
      };
      this.last = {
        key,
        estimator: { noisy: inner.noisy, estimate, trace: inner.trace?.bind(inner), path: inner.path?.bind(inner) },
      };
    }
    return this.last.estimator;
  }

  kernel(recipe: Recipe): Kernel {
    const { model, registry } = this.problem;
    const plugin = registry.get('method', recipe.method);
    return plugin.create(
      { parameters: model.parameters, estimator: this.estimator(recipe) },
      parseOptions(plugin, recipe.options),
      { ...this.problem, ...recipe, spend: () => undefined },
    );
  }
}
