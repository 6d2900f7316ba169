import { planOf } from '@motes/compiler';
import { obstacleTo } from '@motes/core';
import { attempt } from '../auto/costs.js';
import type { FitContext } from '../context.js';
import { compareCandidates, type SearchTask } from '../tasks/search.js';
import { MANY_PARAMETERS, unitCount } from './gradients.js';
import type { Findings } from './searches.js';

const EVOLUTION = { particles: 24, leastUnits: 16, work: 4e8 };
const CLIMB = { filter: 'lna', particles: 1, options: { lnaTolerance: 1e-3 } };
/** The approximation is compiled for each unit. */
const MOST_UNITS_TO_CLIMB = 200;

function searchFor(context: FitContext): Omit<SearchTask, 'rng' | 'eventLimit'> | undefined {
  const { problem, dimension } = context;
  const { model, series, registry } = problem;
  if (planOf(model)?.graph.states.some(({ effect }) => effect)) {
    const rows = series.units?.starts[Math.max(EVOLUTION.leastUnits, 2 * dimension)] ?? series.times.length;
    return {
      likelihood: context.uncorrelated(EVOLUTION.particles),
      population: Math.min(40, 8 + 2 * dimension),
      rough: { rows, work: EVOLUTION.work },
    };
  }
  const climbs =
    dimension >= MANY_PARAMETERS &&
    unitCount(problem) <= MOST_UNITS_TO_CLIMB &&
    registry.list('filter').some((each) => each.id === CLIMB.filter && !obstacleTo(each, model, registry));
  return climbs ? { likelihood: CLIMB, population: 12, climb: { effort: 1, modest: false } } : undefined;
}

/**
 * Starts for a method that keeps a panel's effects in the chain. A filter of the whole panel is too noisy to find the
 * posterior, so each chain gets a short search of its own, and warm-up does the rest.
 */
export async function runRoughSearches(context: FitContext): Promise<Findings | undefined> {
  const { method, plan } = context;
  const search = method.panels && method.quantities && plan.noisy ? searchFor(context) : undefined;
  if (!search) return undefined;
  const eventLimit = 10_000;
  const tasks = Array.from({ length: plan.chains }, (_, k) => ({
    ...search,
    eventLimit,
    rng: context.key('rough', k),
  }));
  const result = await attempt(() => context.tasks.all('search', tasks));
  const populations = (result?.outputs ?? [])
    .filter(([best]) => best?.logLikelihood > -Infinity)
    .sort(([a], [b]) => compareCandidates(a, b));
  if (!result || populations.length < Math.min(2, plan.chains)) return undefined;
  const { particles } = search.likelihood;
  return {
    populations,
    searches: tasks.length,
    particles,
    eventLimit,
    confirmed: true,
    rough: true,
    tally: result.tally,
  };
}
