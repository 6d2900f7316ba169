import { MotesError, type Options, type Seed } from '@motes/core';
import { AUTO, firstSetupFor, impliedMethod, plainMethod } from './auto/plugin.js';
import { askedFilter, type Choices, checkOptions, chooseFilter, chooseMethod } from './choices.js';
import { planPipeline } from './pipeline/plan.js';
import { planPopulations, refuseChainSettings } from './populations/plan.js';
import type { Problem } from './problem.js';
import { createEstimator, isWeighted, optionsOf, type Setup, withCorrelation } from './recipe.js';
import type { FitGoal, FitPlan } from './state.js';
import { Workbench } from './tasks/workbench.js';
import { CORRELATIONS } from './tuning/correlation.js';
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

export const FIRST_PARTICLES = 48;

const chainsOf = ({ chains = 4 }: PlanOptions): number => wholeNumber('The number of chains', chains, 1, 256);
const essOf = ({ ess = 400 }: GoalOptions): number => wholeNumber('The ESS', ess, 1, 1e8);

/** Makes the choices that need no sampling, and refuses any that cannot work. */
export function planFit(problem: Problem, options: PlanOptions & GoalOptions = {}): FitPlan {
  if (problem.model.parameters.names.length === 0) {
    throw new MotesError('no-parameters', 'The model has no parameters, so there is nothing to fit.', {
      hint: 'Give an unknown a prior, as in: param beta ~ LogNormal(meanlog = 0, sdlog = 1)',
    });
  }
  const wanted = (options.method ?? AUTO) === AUTO ? (problem.model.method ?? AUTO) : options.method;
  const askedId = wanted === AUTO ? impliedMethod(options.options) : wanted;
  const asked = askedId === undefined ? undefined : problem.registry.get('method', askedId);
  if (asked) chooseMethod(problem, asked.id, false);
  if (asked?.pipeline)
    return planPipeline(problem, asked, options, { seed: seedOf(options.seed), chains: chainsOf(options) });
  if (asked?.populations) {
    const settled = { seed: seedOf(options.seed), chains: chainsOf(options), ess: essOf(options) };
    return planPopulations(problem, asked, asked.populations, options, settled);
  }
  // A method that runs a filter on each unit takes the user's, and any filter will do to find a start.
  const forUnits = asked?.unitFilter ? options.filter : undefined;
  const given: Options = { ...options.options, ...(forUnits && { filter: forUnits }) };
  const correlation = asked && asked.likelihood !== 'own' ? optionsOf(asked, given).correlation : undefined;
  const filter = chooseFilter(
    problem,
    { ...options, filter: (forUnits ? undefined : options.filter) ?? asked?.filter },
    { movable: Boolean(correlation), derivatives: asked?.derivatives },
  );
  const particles = wholeNumber('The number of particles', options.particles ?? asked?.particles ?? FIRST_PARTICLES);
  const { noisy } = createEstimator(problem, { filter: filter.id, particles, options: given });
  const method = chooseMethod(problem, askedId ?? plainMethod(noisy), noisy);
  checkOptions(problem, [method, filter], given);
  const fixedFilter = askedFilter(options) !== undefined;
  const fixedParticles = options.particles !== undefined;
  const plain: Setup = asked
    ? { method: method.id, filter: filter.id, options: given }
    : firstSetupFor(problem, { filter: filter.id, options: given, noisy, fixedFilter, fixedParticles });
  const setup = correlation
    ? withCorrelation(plain, correlation === AUTO ? CORRELATIONS[0] : Number(correlation))
    : plain;
  const own = fixedParticles ? undefined : problem.registry.get('method', setup.method).particles;
  const recipe = { ...setup, particles: own ?? particles };
  // Whatever the method refuses, it should refuse before the search.
  new Workbench(problem).kernel(recipe);
  return {
    seed: seedOf(options.seed),
    chains: chainsOf(options),
    recipe,
    noisy,
    weighted: isWeighted(problem, recipe),
    auto: !asked && given.proposal === undefined,
    tunesCorrelation: correlation === AUTO,
    fixedFilter,
    fixedParticles,
    thin: options.thin === undefined ? undefined : wholeNumber('The thinning', options.thin),
  };
}

export function fitGoal({ model }: Problem, plan: FitPlan, options: GoalOptions = {}): FitGoal {
  const { chains, thin = 1 } = plan;
  if (plan.population) refuseChainSettings(plan.recipe.method, options);
  const ess = essOf(options);
  const generous = Math.ceil((Math.max(ess, 400) * 1000 * Math.max(1, model.parameters.names.length / 5)) / chains);
  const maxIterations = wholeNumber(
    'The number of iterations',
    options.iterations ?? options.maxIterations ?? generous,
  );
  if (thin > maxIterations) {
    throw new MotesError('bad-setting', `Keeping one iteration in ${thin} would leave no draw from ${maxIterations}.`, {
      hint: 'Lower --thin, or allow more iterations.',
    });
  }
  return { ess, maxIterations, fixedLength: options.iterations !== undefined };
}
