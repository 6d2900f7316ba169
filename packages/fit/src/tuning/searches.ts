import type { Tally } from '@motes/core';
import { addTally, noTally, obstacleTo } from '@motes/core/internal';
import { attempt } from '../auto/costs.js';
import type { FitContext } from '../context.js';
import { FIRST_PARTICLES } from '../plan.js';
import { type Candidate, compareCandidates, logPosterior, type SearchTask } from '../tasks/search.js';

/** One search for each entry. They differ, so that they do not all fail in the same way. */
const STYLES = [{}, { firstRows: 3, fenced: true }, { firstRows: 4, fenced: true }, { firstRows: 6 }];
const MOST_ROUNDS = 4;
/** Four searches often all end in one of two modes, so they are repeated as often as this much counted work allows. */
export const SPARE_WORK = 1e8;
const MOST_REPEATS = 5;

export interface Findings {
  /** The final populations, best first. */
  readonly populations: Candidate[][];
  readonly searches: number;
  readonly particles: number;
  readonly eventLimit: number;
  readonly confirmed: boolean;
  /** Whether the searches only set out towards the posterior, so that their heights say little. */
  readonly rough?: boolean;
  readonly tally: Tally;
}

/** How far below the best a point may lie and still be in the bulk of a posterior. */
export const bulkDepth = (dimension: number): number => 6 + 1.5 * dimension;

/** Counted work of one search, beyond which an approximate filter should lead the way. */
const WORK_BEFORE_LEADING = 6e7;
const LEADERS = ['lna', 'moment-kalman'];

interface Outcomes {
  readonly outputs: Candidate[][];
  readonly tally: Tally;
}

/** Many searches on the approximation, and as many again if they disagree. Returns their populations, best first. */
async function lead(context: FitContext, filter: string, tasks: readonly SearchTask[]): Promise<Outcomes> {
  const likelihood = { filter, particles: 1, options: { lnaTolerance: 1e-3 } };
  const batch = (name: number): Promise<Outcomes> =>
    context.tasks.all(
      'search',
      [...tasks, ...tasks].map((task, k) => ({ ...task, likelihood, rng: context.key('lead', name, k) })),
    );
  const { outputs, tally } = await batch(0);
  const heights = outputs.map(([best]) => logPosterior(best));
  if (Math.max(...heights) - Math.min(...heights) > bulkDepth(context.dimension)) {
    const more = await batch(1);
    outputs.push(...more.outputs);
    addTally(tally, more.tally);
  }
  return { outputs: outputs.sort(([a], [b]) => compareCandidates(a, b)), tally };
}

/**
 * Dear searches run on a Gaussian approximation first, and go on from there with the filter
 * itself, so the approximation decides nothing. If it misleads, the next round does without it.
 */
async function searchWithLeader(context: FitContext, tasks: readonly SearchTask[]): Promise<Outcomes> {
  const { model, registry } = context.problem;
  // Without time there are no steps for an approximation to save, and it costs far more than the filter.
  if (!context.plan.noisy || model.schema.time.absent) return context.tasks.all('search', tasks);
  const brief = await context.tasks.all(
    'search',
    tasks.slice(0, 2).map((task) => ({ ...task, mostWork: WORK_BEFORE_LEADING })),
  );
  const { tally } = brief;
  const isCheap = brief.outputs.every(({ length }) => length > 0);
  const leader = LEADERS.find(
    (id) => !isCheap && registry.list('filter').some((each) => each.id === id && !obstacleTo(each, model, registry)),
  );
  const led = leader === undefined ? undefined : await attempt(() => lead(context, leader, tasks));
  const starts = led?.outputs.map((members) =>
    members[0].logLikelihood > -Infinity ? members.map(({ position }) => position) : undefined,
  );
  const done = isCheap ? brief.outputs : [];
  const rest = await context.tasks.all(
    'search',
    tasks
      .map((task, k) => (starts?.[k] ? { ...task, from: starts[k], firstRows: undefined } : task))
      .slice(done.length),
  );
  return { outputs: [...done, ...rest.outputs], tally: addTally(addTally(tally, rest.tally), led?.tally ?? noTally()) };
}

/** Searches with more particles, events and members each round, until two independent searches reach the same height. */
export async function runSearches(context: FitContext): Promise<Findings> {
  const { plan, dimension } = context;
  const tally = noTally();
  let populations: Candidate[][] = [];
  let particles = Math.max(plan.recipe.particles, FIRST_PARTICLES);
  let eventLimit = 10_000;
  for (let round = 0; ; round++) {
    const population = Math.round(Math.min(120, 12 + 3 * dimension) * (1 + round / 2));
    const likelihood = context.uncorrelated(particles);
    const tasks = (first: number, repeats: number): SearchTask[] =>
      Array.from({ length: repeats * STYLES.length }, (_, k) => ({
        likelihood,
        population,
        eventLimit,
        ...STYLES[k % STYLES.length],
        rng: context.key('search', round, first + k),
      }));
    const result =
      round === 0 ? await searchWithLeader(context, tasks(0, 1)) : await context.tasks.all('search', tasks(0, 1));
    const repeats = round > 0 ? 0 : Math.min(MOST_REPEATS, Math.floor(SPARE_WORK / (1 + result.tally.work)));
    const more = await context.tasks.all('search', tasks(STYLES.length, repeats));
    addTally(addTally(tally, result.tally), more.tally);
    populations = [...populations, ...result.outputs, ...more.outputs].sort(([a], [b]) => compareCandidates(a, b));
    const [[best], [second]] = populations;
    const heldBack = eventLimit < Infinity && populations[0].slice(0, 4).some(({ exploded }) => exploded > 0);
    const confirmed = logPosterior(best) - logPosterior(second) < bulkDepth(dimension);
    if ((confirmed && !heldBack) || round === MOST_ROUNDS - 1)
      return { populations, searches: populations.length, particles, eventLimit, confirmed, tally };
    if (heldBack || (best.logLikelihood === -Infinity && result.tally.exploded > 0))
      eventLimit = round === 0 ? 100_000 : Infinity;
    // More particles are tried only while a round stays within ten seconds or so.
    const factor = best.logLikelihood === -Infinity ? 6 : 2;
    if (plan.noisy && !plan.fixedParticles && !heldBack && factor * result.tally.work < 7e9) particles *= factor;
  }
}
