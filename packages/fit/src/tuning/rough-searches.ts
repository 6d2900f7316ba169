import { planOf } from '@motes/compiler/internal';
import type { Model, Rng } from '@motes/core';
import { addTally } from '@motes/core/internal';
import { createRng } from '@motes/math';
import { attempt } from '../auto/costs.js';
import type { FitContext } from '../context.js';
import { type Candidate, compareCandidates, type SearchTask } from '../tasks/search.js';
import { MANY_PARAMETERS } from './gradients.js';
import type { Findings } from './searches.js';

const EVOLUTION = { particles: 24, leastUnits: 16, work: 4e8 };
const CENTRE = { draws: 200, members: 16 };

/**
 * Draws from the prior in which every unbounded parameter is at its mode, so that only rates and scales are searched.
 * With many coefficients, a plain draw leaves every unit far from its data.
 */
function withoutCoefficients({ parameters }: Model, rng: Rng): Float64Array[] {
  const thetas = Array.from({ length: CENTRE.draws }, () => parameters.draw(rng));
  const draws = thetas.map((theta) => parameters.unconstrain(theta));
  const coefficients = [...parameters.names.keys()].filter((k) => draws[0][k] === thetas[0][k]);
  const scratch = thetas[0].slice();
  let [mode] = draws;
  let height = -Infinity;
  // A joint constraint may hold a coefficient back until others have moved.
  for (const k of [...coefficients, ...coefficients]) {
    for (const draw of draws) {
      const trial = mode.with(k, draw[k]);
      const reached = parameters.constrain(trial, scratch);
      if (reached > height) [mode, height] = [trial, reached];
    }
  }
  return draws
    .slice(0, CENTRE.members)
    .map((draw) => draw.map((value, k) => (coefficients.includes(k) ? mode[k] : value)));
}

function searchFor(context: FitContext, chain: number): Omit<SearchTask, 'rng' | 'eventLimit'> | undefined {
  const { problem, dimension } = context;
  const { model, series } = problem;
  const likelihood = context.uncorrelated(EVOLUTION.particles);
  if (planOf(model)?.graph.states.some(({ effect }) => effect)) {
    const rows = series.units?.starts[Math.max(EVOLUTION.leastUnits, 2 * dimension)] ?? series.times.length;
    return {
      likelihood,
      population: Math.min(40, 8 + 2 * dimension),
      rough: { rows, work: EVOLUTION.work },
    };
  }
  // On smooth terms, the sampler itself climbs when the parameters are many.
  if (dimension < MANY_PARAMETERS || context.method.unitFilter) return undefined;
  const from = withoutCoefficients(model, createRng(context.key('centre', chain)));
  return { likelihood, from, population: from.length, rough: { rows: series.times.length, work: EVOLUTION.work } };
}

const gotThrough = ([best]: readonly Candidate[]): boolean => best?.logLikelihood > -Infinity;

/**
 * Where observations are exact, a small filter may never get through many units in a row, whatever the parameters.
 * The kernel finds each unit's effects by itself, or names the unit that has none, so some of the rows will do.
 */
function onFewerRows(task: SearchTask, members: readonly Candidate[]): SearchTask[] {
  if (!(members[0]?.reach > 0)) return [];
  const rough = { rows: Math.ceil(members[0].reach / 2), work: EVOLUTION.work / 4 };
  return [{ ...task, from: members.map(({ position }) => position), rough }];
}

/**
 * Starts for a method that keeps a panel's effects in the chain. A filter of the whole panel is too noisy to find the
 * posterior, so each chain gets a short search of its own, and warm-up does the rest.
 */
export async function runRoughSearches(context: FitContext): Promise<Findings | undefined> {
  const { keepsEffects, plan } = context;
  if (!keepsEffects || !plan.noisy) return undefined;
  const eventLimit = 10_000;
  const tasks = Array.from({ length: plan.chains }, (_, k) => k).flatMap((k) => {
    const search = searchFor(context, k);
    return search ? [{ ...search, eventLimit, rng: context.key('rough', k) }] : [];
  });
  const result = await attempt(() => context.tasks.all('search', tasks));
  if (!result) return undefined;
  const wanted = Math.min(2, plan.chains);
  const populations = result.outputs.filter(gotThrough);
  if (populations.length < wanted) {
    const shorter = tasks.flatMap((task, k) =>
      gotThrough(result.outputs[k]) ? [] : onFewerRows(task, result.outputs[k]),
    );
    const { outputs, tally } = await context.tasks.all('search', shorter);
    populations.push(...outputs.filter(gotThrough));
    addTally(result.tally, tally);
  }
  if (populations.length < wanted) return undefined;
  populations.sort(([a], [b]) => compareCandidates(a, b));
  const { particles } = EVOLUTION;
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
