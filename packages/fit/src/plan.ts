import { MotesError, type Seed } from '@motes/core';
import type { Problem } from './problem.js';
import { type Choices, checkOptions, chooseFilter, chooseMethod, createEstimator } from './recipe.js';
import type { FitGoal, FitPlan } from './state.js';
import { seedOf, wholeNumber } from './values.js';

export interface PlanOptions extends Choices {
  /** Default: a new one, which the summary reports. */
  readonly seed?: Seed;
  /** Default 4. */
  readonly chains?: number;
  /** Default: chosen from the measured noise of the likelihood estimate. */
  readonly particles?: number;
  /** Keep every n-th iteration. Default: about six draws for each effective one. */
  readonly thin?: number;
}

export interface GoalOptions {
  /** The bulk and tail ESS that every quantity must reach. Default 400. */
  readonly ess?: number;
  /** The budget of each chain after warm-up. The default grows with the ESS and the number of parameters. */
  readonly maxIterations?: number;
  /** Run exactly this many iterations in each chain after warm-up, whatever the ESS. */
  readonly iterations?: number;
}

const FIRST_PARTICLES = 48;

/** Makes the choices that need no sampling, and refuses any that cannot work. */
export function planFit(problem: Problem, options: PlanOptions = {}): FitPlan {
  if (problem.model.parameters.names.length === 0) {
    throw new MotesError('no-parameters', 'The model has no parameters, so there is nothing to fit.', {
      hint: 'Give an unknown a prior, as in: param beta ~ LogNormal(meanlog = 0, sdlog = 1)',
    });
  }
  const filter = chooseFilter(problem, options);
  const particles = wholeNumber('The number of particles', options.particles ?? FIRST_PARTICLES);
  const likelihood = { filter: filter.id, particles, options: options.options ?? {} };
  const { noisy } = createEstimator(problem, likelihood);
  const method = chooseMethod(problem, options, noisy);
  checkOptions([method, filter], options.options);
  return {
    seed: seedOf(options.seed),
    chains: wholeNumber('The number of chains', options.chains ?? 4, 1, 256),
    recipe: { ...likelihood, method: method.id },
    noisy,
    fixedParticles: options.particles !== undefined,
    thin: options.thin === undefined ? undefined : wholeNumber('The thinning', options.thin),
  };
}

export function fitGoal({ model }: Problem, { chains }: FitPlan, options: GoalOptions = {}): FitGoal {
  const ess = wholeNumber('The ESS', options.ess ?? 400, 1, 1e8);
  const generous = Math.ceil((Math.max(ess, 400) * 1000 * Math.max(1, model.parameters.names.length / 5)) / chains);
  const maxIterations = wholeNumber(
    'The number of iterations',
    options.iterations ?? options.maxIterations ?? generous,
  );
  return { ess, maxIterations, fixedLength: options.iterations !== undefined };
}
