import type { Estimate, Estimator, Kernel, PopulationSampler, Populations, Tally } from '@motes/core';
import { addTally, type Crew, noTally, parseOptions, type ShareOut } from '@motes/core/internal';
import { dataSimulator } from '../populations/simulated-data.js';
import type { Problem } from '../problem.js';
import { createEstimator, type Likelihood, type Recipe } from '../recipe.js';

/** What one thread keeps between tasks: the problem, and what it last built. Neither affects a result. */
export class Workbench {
  /** Counts over all work since the current task began. */
  tally: Tally = noTally();
  /** Of the current task. */
  crew?: Crew;
  private last?: { readonly key: string; readonly estimator: Estimator };
  private lastKernel?: { readonly key: string; readonly kernel: Kernel };
  private lastSampler?: { readonly key: string; readonly sampler: PopulationSampler };

  constructor(readonly problem: Problem) {}

  private readonly spend = (work: number | Readonly<Tally>): void => {
    if (typeof work === 'number') this.tally.work += work;
    else addTally(this.tally, work);
  };

  /** A piece's work is counted when its result is asked for, so the counts are the same in a crew and alone. */
  private readonly shareOut: ShareOut = <Result>(count: number, work: (piece: number) => Result) => {
    const apart = (piece: number): [Result, Tally] => {
      const { tally, crew } = this;
      [this.tally, this.crew] = [noTally(), undefined];
      try {
        return [work(piece), this.tally];
      } finally {
        [this.tally, this.crew] = [tally, crew];
      }
    };
    const gathered = count > 1 ? this.crew?.gather(count, apart) : undefined;
    return (piece: number): Result => {
      const [result, tally] = gathered?.[piece] ?? apart(piece);
      addTally(this.tally, tally);
      return result;
    };
  };

  private counting<Args extends unknown[], Result extends Estimate>(
    run: (...args: Args) => Result,
  ): (...args: Args) => Result {
    return (...args: Args): Result => {
      const result = run(...args);
      addTally(this.tally, result);
      return result;
    };
  }

  private counted(inner: Estimator): Estimator {
    const { smooth } = inner;
    return {
      noisy: inner.noisy,
      estimate: this.counting(inner.estimate.bind(inner)),
      extend: inner.extend && this.counting(inner.extend.bind(inner)),
      gradient: inner.gradient && this.counting(inner.gradient.bind(inner)),
      smooth: smooth && {
        normals: smooth.normals,
        evaluate: this.counting(smooth.evaluate.bind(smooth)),
        path: smooth.path?.bind(smooth),
      },
      trace: inner.trace?.bind(inner),
      path: inner.path?.bind(inner),
      keepNoise: inner.keepNoise?.bind(inner),
    };
  }

  estimator(likelihood: Likelihood): Estimator {
    const { filter, particles, options, correlation } = likelihood;
    const key = JSON.stringify([filter, particles, options, correlation]);
    if (this.last?.key !== key) {
      this.last = { key, estimator: this.counted(createEstimator(this.problem, likelihood, this.shareOut)) };
    }
    return this.last.estimator;
  }

  kernel(recipe: Recipe): Kernel {
    const key = JSON.stringify(recipe);
    if (this.lastKernel?.key !== key) {
      const { model, series, registry } = this.problem;
      const { particles, options } = recipe;
      const plugin = registry.get('method', recipe.method);
      const target = { parameters: model.parameters, estimator: this.estimator(recipe) };
      const context = { model, series, registry, particles, options, spend: this.spend, shareOut: this.shareOut };
      this.lastKernel = { key, kernel: plugin.create(target, parseOptions(plugin, options), context) };
    }
    return this.lastKernel.kernel;
  }

  sampler(recipe: Recipe, size: number): PopulationSampler {
    const key = JSON.stringify([recipe, size]);
    if (this.lastSampler?.key !== key) {
      const { model, series, registry } = this.problem;
      const { particles, options } = recipe;
      const plugin = registry.get('method', recipe.method);
      const count = (tally: Readonly<Tally>): Tally => addTally(this.tally, tally);
      const sampler = (plugin.populations as Populations).create(parseOptions(plugin, options), {
        ...{ model, series, registry, particles, options, size, count },
        spend: this.spend,
        shareOut: this.shareOut,
        estimator: (wanted = particles) => this.estimator({ ...recipe, particles: wanted }),
        simulate: dataSimulator(this.problem, count),
      });
      this.lastSampler = { key, sampler };
    }
    return this.lastSampler.sampler;
  }
}
