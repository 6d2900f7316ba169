import { type Geometry, MotesError } from '@motes/core';
import { addTally } from '@motes/core/internal';
import { moments } from '@motes/math/internal';
import { panelMethodFor } from '@motes/panels/internal';
import { chooseLikelihood } from '../auto/likelihood.js';
import { withoutFilter } from '../auto/method.js';
import { panelRescue } from '../auto/plugin.js';
import { COLLAPSE_HINT, describeCollapse } from '../collapse.js';
import type { FitContext } from '../context.js';
import { FIRST_PARTICLES } from '../plan.js';
import { createEstimator } from '../recipe.js';
import type { FitGoal, HopelessState, WarmupState } from '../state.js';
import { noCounts } from '../tasks/chain.js';
import { type Candidate, compareCandidates, logPosterior } from '../tasks/search.js';
import { rounded } from '../values.js';
import { runClimbs } from './climbs.js';
import { chooseCorrelation } from './correlation.js';
import { followsGradient, movesNormals } from './gradients.js';
import { ownStart } from './own-start.js';
import { chooseParticles, HOPELESS_NOISE, type ParticleChoice, type Sites } from './particles.js';
import { runRoughSearches } from './rough-searches.js';
import { bulkDepth, type Findings, runSearches } from './searches.js';

/** What to try where a filter of a whole panel has failed. */
function panelAdvice({ problem: { model, series, registry }, keepsEffects }: FitContext): string[] {
  const method = keepsEffects ? undefined : panelMethodFor(model, series, registry, true);
  return method ? [`One filter must get through every unit here. --method ${method} takes them one at a time.`] : [];
}

function noStart(context: FitContext, { populations: [[best]], particles }: Findings): MotesError {
  const { problem } = context;
  const theta = new Float64Array(context.dimension);
  if (problem.model.parameters.constrain(best.position, theta) === -Infinity) {
    return new MotesError('no-start', 'No draw from the prior has a usable prior density.', {
      hint: 'Check the priors and the "require" statements.',
    });
  }
  const collapse =
    describeCollapse(problem, createEstimator(problem, context.uncorrelated(particles)), theta, best.noise) ?? '';
  return new MotesError(
    'no-start',
    `No parameters were found that can produce the data. The best try went like this.\n  ${collapse}`,
    {
      hint: [COLLAPSE_HINT, ...panelAdvice(context)].join(' '),
    },
  );
}

/** Starts as far apart as the good points allow, so that chains in different modes can show it. */
function spreadOut(pool: readonly Candidate[], count: number): Candidate[] {
  const size = pool[0].position.length;
  const { covariance } = moments(pool.map(({ position }) => position));
  const distance = (a: Candidate, b: Candidate): number =>
    a.position.reduce((total, value, k) => total + ((value - b.position[k]) ** 2 / covariance[k * (size + 1)] || 0), 0);
  const chosen = [pool[0]];
  while (chosen.length < count) {
    const gaps = pool.map((candidate) => Math.min(...chosen.map((other) => distance(candidate, other))));
    chosen.push(pool[gaps.indexOf(Math.max(...gaps))]);
  }
  return chosen;
}

/** A first, cautious guess at the posterior's shape: that of the better half of a population. */
function firstGeometry(population: readonly Candidate[]): Geometry {
  if (population[0].around) return population[0].around.geometry;
  const { mean, covariance } = moments(population.slice(0, population.length >> 1).map(({ position }) => position));
  const onDiagonal = (k: number): boolean => k % (mean.length + 1) === 0;
  const tamed = covariance.map((value, k) =>
    !onDiagonal(k) ? 0.8 * value : value > 0 && value < Infinity ? value : 1e-4,
  );
  return {
    mean,
    covariance: tamed.every(Number.isFinite) ? tamed : tamed.map((_, k) => Number(onDiagonal(k))),
    weight: 20 + 5 * mean.length,
  };
}

/** Counted work of one filter run, up to which searching again is worth its cost. */
const MOST_WORK_TO_REFINE = 2e7;

function sitesOf({ populations }: Findings): Sites {
  const best = populations.flat().sort(compareCandidates).slice(0, 4);
  const positions = best.filter(({ logLikelihood }) => logLikelihood > -Infinity).map(({ position }) => position);
  return { positions, geometry: firstGeometry(populations[0]) };
}

/** A search that had far too few particles may have ended at a poor point, so it goes on with the likelihood now chosen. */
async function refine(context: FitContext, rough: Findings, { setup, particles }: ParticleChoice): Promise<Findings> {
  const { outputs, tally } = await context.tasks.all(
    'search',
    rough.populations.slice(0, 2).map((members, k) => ({
      likelihood: context.with(setup).uncorrelated(Math.max(particles, FIRST_PARTICLES)),
      population: members.length,
      eventLimit: rough.eventLimit,
      from: members.map(({ position }) => position),
      rng: context.key('refine', k),
    })),
  );
  outputs.sort(([a], [b]) => compareCandidates(a, b));
  const populations = outputs[0][0].logLikelihood > -Infinity ? outputs : rough.populations;
  return { ...rough, populations, tally: addTally(tally, rough.tally) };
}

/** Chooses the particles at the best points, and under `auto` the filter and the correlation too. */
async function settleLikelihood(
  context: FitContext,
  rough: Findings,
  goal: FitGoal,
): Promise<{ findings: Findings; choice: ParticleChoice; reasons: string[] }> {
  const { plan, tunesParticles, setup } = context;
  const most = 24 * rough.particles;
  const plain = context.with({ ...setup, correlation: undefined });
  let findings = rough;
  let reasons: string[] = [];
  let choice = await chooseParticles(
    plain,
    'first-noise',
    sitesOf(rough),
    tunesParticles ? rough.particles : plan.recipe.particles,
    { most },
  );
  const farOff = tunesParticles && choice.particles >= most;
  if (plan.auto && tunesParticles && !movesNormals(context))
    ({ choice, reasons } = await chooseLikelihood(context, sitesOf(rough), choice, goal.ess));
  if (movesNormals(context.with(choice.setup))) return { findings, choice, reasons };
  if (farOff && choice.workPerIteration < MOST_WORK_TO_REFINE) findings = await refine(context, rough, choice);
  if (farOff || setup.correlation) {
    addTally(findings.tally, choice.tuningTally);
    const start = setup.correlation && tunesParticles ? Math.ceil(choice.particles / 16) : choice.particles;
    choice = plan.tunesCorrelation
      ? await chooseCorrelation(context, sitesOf(findings), start)
      : await chooseParticles(
          plan.auto ? context.with(choice.setup) : context,
          'second-noise',
          sitesOf(findings),
          start,
        );
  }
  return { findings, choice, reasons };
}

function isHopeless(context: FitContext, { setup, noise }: ParticleChoice): boolean {
  const chosen = context.with(setup);
  const tunes = context.tunesParticles && chosen.method.likelihood !== 'own';
  return tunes && noise > HOPELESS_NOISE && !movesNormals(chosen);
}

export async function findStart(context: FitContext, goal: FitGoal): Promise<WarmupState | HopelessState> {
  if (context.startsItself) return ownStart(context);
  const { plan, dimension } = context;
  const rough = (await runRoughSearches(context)) ?? (await runClimbs(context)) ?? (await runSearches(context));
  if (rough.populations[0][0].logLikelihood === -Infinity) throw noStart(context, rough);
  const settled = await settleLikelihood(context, rough, goal);
  const { findings, reasons } = settled;
  const rescue = plan.auto && isHopeless(context, settled.choice) ? panelRescue(context) : undefined;
  const choice = rescue
    ? { ...settled.choice, setup: rescue, particles: context.with(rescue).method.particles ?? 1 }
    : settled.choice;
  const [leading] = findings.populations;
  const top = logPosterior(leading[0]);
  // Climbs have been sifted by their mass already.
  const pool = findings.populations
    .flatMap((members) => (findings.rough ? members[0] : members))
    .filter((each) => findings.rough || each.around || logPosterior(each) > top - bulkDepth(dimension));
  const starts = spreadOut(pool, plan.chains);
  const tuned = {
    ...choice,
    reasons,
    iterationsPerDraw: followsGradient(context) ? 3 : 8 * dimension,
    geometry: firstGeometry(leading),
    chains: starts.map(({ position, logPrior, logLikelihood, noise, normals }, k) => ({
      state: { position, logPrior, logLikelihood, noise, normals },
      rng: context.key('chain', k),
      counts: noCounts(),
    })),
    notes: [`${rough.searches} searches from the prior reached a log posterior of ${rounded(top)}.`],
    warnings: findings.confirmed
      ? []
      : [
          'Only one search found the region that the chains start from, so there may be other modes. Fit again with another seed, and compare.',
        ],
    warmupIterations: 0,
    tuningTally: addTally(choice.tuningTally, findings.tally),
  };
  const state: WarmupState = {
    ...tuned,
    stage: 'warmup',
    window: 0,
    peaks: rough.populations.map(([best]) => best),
    kept: starts.map(() => new Float64Array(0)),
    reestimate: context.followsFilter && !rescue,
    leastParticles: 1,
  };
  const other = plan.auto ? await withoutFilter(context, state) : undefined;
  if (other || !isHopeless(context, choice)) return other ?? state;
  return { ...tuned, stage: 'hopeless', warnings: [...panelAdvice(context), ...tuned.warnings] };
}
