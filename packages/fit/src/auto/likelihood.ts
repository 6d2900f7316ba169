import { addTally, obstacleTo } from '@motes/core/internal';
import type { FitContext } from '../context.js';
import type { Setup } from '../recipe.js';
import { chooseCorrelation } from '../tuning/correlation.js';
import { movesNormals } from '../tuning/gradients.js';
import { bestNoise, bestSmoothNoise, chooseParticles, type ParticleChoice, type Sites } from '../tuning/particles.js';
import { attempt, CHOOSING_SHARE, comparison, describe, SETUP_WORK } from './costs.js';
import { gradientRival } from './plugin.js';

/** Noise that moves slowly also slows the chain, which a look at single steps cannot show. */
const CORRELATION_PENALTY = 6;
/** Other filters are first tried with this many. Correlation does not pay for a cloud under four times the size. */
const FIRST_PARTICLES = 16;

/** For each effective draw: the plain method's runs of the filter for each parameter, and what a trajectory's gradients cost in such runs. */
const RUNS = { perParameter: 5, alongTrajectories: 120 };

interface Entry {
  readonly name: string;
  readonly choice: ParticleChoice;
  readonly cost: number;
}

/** Noise well above the best is as dear as the particles that would remove it. */
function costOf(context: FitContext, { workPerIteration, noise, setup }: ParticleChoice): number {
  if (movesNormals(context.with(setup))) return workPerIteration * Math.max(1, noise / bestSmoothNoise(context));
  const ratio = noise / bestNoise(setup);
  return workPerIteration * (ratio < 1 ? Math.exp(ratio - 1) : ratio);
}

/** Tries the other exact filters, and then correlation, while that is cheap beside the fit. */
export async function chooseLikelihood(
  context: FitContext,
  sites: Sites,
  first: ParticleChoice,
  ess: number,
): Promise<{ choice: ParticleChoice; reasons: string[] }> {
  const { problem, plan, dimension, setup } = context;
  const { model, registry } = problem;
  const entryOf = (name: string, choice: ParticleChoice, penalty: number = 1): Entry => ({
    name,
    choice,
    cost: penalty * costOf(context, choice),
  });
  const entries = [entryOf(setup.filter, first)];
  let [best] = entries;
  const tally = { ...first.tuningTally };
  let spent = 0;
  const isAffordable = (): boolean =>
    spent + SETUP_WORK + 100 * best.cost <= CHOOSING_SHARE * (ess + 200) * RUNS.perParameter * dimension * best.cost;
  const consider = async (
    name: string,
    penalty: number,
    measure: (mostWork: number) => Promise<ParticleChoice>,
  ): Promise<void> => {
    if (!isAffordable()) return;
    const choice = await attempt(() => measure(best.cost / penalty));
    spent += SETUP_WORK + (choice?.tuningTally.work ?? 0);
    if (!choice) return;
    addTally(tally, choice.tuningTally);
    const entry = entryOf(name, choice, penalty);
    entries.push(entry);
    if (entry.cost < 0.9 * best.cost) best = entry;
  };

  const filters = registry
    .list('filter')
    .filter(({ id, exactness }) => exactness === 'exact' && (!plan.fixedFilter || id === setup.filter));
  for (const filter of filters) {
    // Finding an obstacle can take a derivation from the graph, which a cheap fit should be spared.
    if (!isAffordable() || obstacleTo(filter, model, registry)) continue;
    for (const [k, options] of (filter.candidates?.(model, registry) ?? [{}]).entries()) {
      const fixed = Object.keys(options).some((key) => key in setup.options);
      // A filter's first candidate is what it does unasked.
      if (fixed || (filter.id === setup.filter && k === 0)) continue;
      const other: Setup = { ...setup, filter: filter.id, options: { ...setup.options, ...options } };
      const name = describe(filter.id, options);
      await consider(name, 1, (mostWork) =>
        chooseParticles(context.with(other), name, sites, FIRST_PARTICLES, { mostWork }),
      );
    }
  }

  const leader = best;
  const correlated = registry.list('method').find(({ id }) => id === 'cpmmh');
  const movable = registry.get('filter', leader.choice.setup.filter).movable;
  if (
    correlated &&
    movable &&
    !obstacleTo(correlated, model, registry) &&
    leader.choice.particles > 4 * FIRST_PARTICLES
  ) {
    const moving = context.with({ ...leader.choice.setup, method: correlated.id });
    await consider(`correlated ${leader.name}`, CORRELATION_PENALTY, (mostWork) =>
      chooseCorrelation(moving, sites, Math.ceil(leader.choice.particles / 16), mostWork),
    );
  }
  const gradient = isAffordable() && gradientRival(context);
  if (gradient) {
    await consider(
      `${gradient.method} on ${gradient.filter}`,
      RUNS.alongTrajectories / (RUNS.perParameter * dimension),
      () => chooseParticles(context.with(gradient), 'smooth', sites, 4),
    );
  }
  const reasons = entries.length > 1 ? [`Work for a likelihood of equal use: ${comparison(entries, best.cost)}.`] : [];
  return { choice: { ...best.choice, tuningTally: tally }, reasons };
}
