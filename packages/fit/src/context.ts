import type { MethodPlugin, StreamKey } from '@motes/core';
import { stream } from '@motes/math';
import type { Problem } from './problem.js';
import type { Recipe, Setup } from './recipe.js';
import type { FitPlan, FitState } from './state.js';
import type { Dispatcher } from './tasks/tasks.js';

const firstSetup = ({ recipe: { particles: _particles, ...setup } }: FitPlan): Setup => setup;

/** What every stage of a fit works with. */
export class FitContext {
  constructor(
    readonly problem: Problem,
    readonly plan: FitPlan,
    readonly tasks: Dispatcher,
    readonly setup: Setup = firstSetup(plan),
  ) {}

  get dimension(): number {
    return this.problem.model.parameters.names.length;
  }

  get method(): MethodPlugin {
    return this.problem.registry.get('method', this.setup.method);
  }

  get startsItself(): boolean {
    return this.method.startsItself?.(this.problem.model) === true;
  }

  /** Whether a chain's log-likelihood is the filter's, and so can be compared with the filter's elsewhere. */
  get followsFilter(): boolean {
    return this.method.likelihood !== 'own' && !this.method.weighted && !this.startsItself;
  }

  /** Whether the method keeps a panel's effects in the chain, and learns its own proposals. */
  get keepsEffects(): boolean {
    return this.method.panels === true && this.method.quantities !== undefined;
  }

  /** Whether the number of particles is tuned. */
  get tunesParticles(): boolean {
    return (
      this.plan.noisy &&
      !this.plan.fixedParticles &&
      this.method.particles === undefined &&
      this.method.likelihood !== 'own'
    );
  }

  with(setup: Setup): FitContext {
    return new FitContext(this.problem, this.plan, this.tasks, setup);
  }

  at(state: FitState): FitContext {
    return 'setup' in state ? this.with(state.setup) : this;
  }

  recipe(particles: number): Recipe {
    return { ...this.setup, particles };
  }

  /** The same likelihood with fresh noise in every run. */
  uncorrelated(particles: number): Recipe {
    return { ...this.setup, particles, correlation: undefined };
  }

  key(...purpose: readonly (string | number)[]): StreamKey {
    return stream(this.plan.seed, ...purpose).key();
  }
}
