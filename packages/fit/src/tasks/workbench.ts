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

/** What one thread keeps between tasks: the problem, and what it last built. Neither affects a result. */
export class Workbench {
  /** Counts over all work since the current task began. */
  tally: Tally = noTally();
  private last?: { readonly key: string; readonly estimator: Estimator };
  private lastKernel?: { readonly key: string; readonly kernel: Kernel };

  constructor(readonly problem: Problem) {}

  estimator(likelihood: Likelihood): Estimator {
    const { filter, particles, options, correlation } = likelihood;
    const key = JSON.stringify([filter, particles, options, correlation]);
    if (this.last?.key !== key) {
      const inner = createEstimator(this.problem, likelihood);
      const estimate = (...args: Parameters<Estimator['estimate']>): Estimate => {
        const result = inner.estimate(...args);
        addTally(this.tally, result);
        return result;
      };
      const [trace, path, keepNoise] = [
        inner.trace?.bind(inner),
        inner.path?.bind(inner),
        inner.keepNoise?.bind(inner),
      ];
      this.last = { key, estimator: { noisy: inner.noisy, estimate, trace, path, keepNoise } };
    }
    return this.last.estimator;
  }

  kernel(recipe: Recipe): Kernel {
    const key = JSON.stringify(recipe);
    if (this.lastKernel?.key !== key) {
      const { model, series, registry } = this.problem;
      const { particles, options } = recipe;
      const plugin = registry.get('method', recipe.method);
      const spend = (work: number): void => {
        this.tally.work += work;
      };
      const target = { parameters: model.parameters, estimator: this.estimator(recipe) };
      const context = { model, series, registry, particles, options, spend };
      this.lastKernel = { key, kernel: plugin.create(target, parseOptions(plugin, options), context) };
    }
    return this.lastKernel.kernel;
  }
}
