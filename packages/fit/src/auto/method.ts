import type { KernelState, MethodPlugin, Options } from '@motes/core';
import { addTally, noTally } from '@motes/core/internal';
import { methodObstacle } from '../choices.js';
import type { FitContext } from '../context.js';
import { optionsOf, type Setup } from '../recipe.js';
import type { WarmupState } from '../state.js';
import { noCounts } from '../tasks/chain.js';
import { attempt, CHOOSING_SHARE, comparison, describe, SETUP_WORK } from './costs.js';
import { type Pilot, runPilot } from './pilot.js';
import { gradientRival } from './plugin.js';

interface Candidate {
  readonly name: string;
  readonly plugin: MethodPlugin;
  readonly options: Options;
  readonly setup: Setup;
}

const PLAIN_METHODS = ['mh', 'pmmh', 'cpmmh'];
/** A method on the same likelihood pays for it at least once or twice for each effective draw. */
const LEAST_ITERATIONS_TO_GAIN = 4;
/** A gradient method pays for several gradients, each as dear as a few likelihoods. */
const LEAST_ITERATIONS_FOR_GRADIENT = 25;

/** The exact methods that apply, under the options that each puts forward; those with the leading proposal first. */
function candidatesFor(context: FitContext): Candidate[] {
  const { problem, plan, setup } = context;
  // On an estimate, a gradient method was weighed with the filters.
  const gradient = plan.noisy ? undefined : gradientRival(context);
  const { model, registry } = problem;
  const { correlation, options: current } = setup;
  const all = registry.list('method').flatMap((plugin) => {
    const own = plugin.likelihood === 'own';
    if (plugin.populations) return [];
    if (plugin.exactness !== 'exact' || plugin.weighted || methodObstacle(problem, plugin, plan.noisy)) return [];
    if (PLAIN_METHODS.includes(plugin.id) && plugin.id !== setup.method) return [];
    if (own && (!plan.noisy || plan.fixedFilter || plan.fixedParticles)) return [];
    if (!own && correlation !== undefined && !('correlation' in optionsOf(plugin, current))) return [];
    if (plugin.filter && plugin.filter !== setup.filter) return [];
    if (plugin.derivatives)
      return gradient?.method === plugin.id ? [{ name: plugin.id, plugin, options: {}, setup: gradient }] : [];
    return (plugin.candidates?.(model, registry) ?? [{}]).map((options) => ({
      name: describe(plugin.id, options),
      plugin,
      options,
      setup: own
        ? { method: plugin.id, filter: plan.recipe.filter, options }
        : { ...setup, method: plugin.id, options: { ...current, ...options } },
    }));
  });
  const differs = ({ options }: Candidate): number =>
    Number((options.proposal ?? current.proposal) !== current.proposal);
  // There may be work for one pilot only, and the filter's best bridge is the likeliest to serve without it too.
  const keepsBridge = ({ options: { bridge } }: Candidate): boolean =>
    bridge !== undefined && bridge === current.bridge;
  const rank = (each: Candidate): number =>
    each.plugin.likelihood === 'own' ? -1 - Number(keepsBridge(each)) : differs(each);
  return all.filter((each) => each.plugin.id !== setup.method || differs(each)).sort((a, b) => rank(a) - rank(b));
}

const bare = ({ position, logPrior, logLikelihood, noise, stored }: KernelState): KernelState => ({
  position,
  logPrior,
  logLikelihood,
  noise,
  stored,
});

/** With this many, a warm-up by the filter would cost more than a whole fit by a method that samples the states. */
const MANY_PARTICLES = 1000;

/** Warm-up by a method with a likelihood of its own, if the filter is dear and one can start from these chains. */
export async function withoutFilter(context: FitContext, state: WarmupState): Promise<WarmupState | undefined> {
  const rivals = state.particles < MANY_PARTICLES ? [] : candidatesFor(context.at(state));
  const tally = noTally();
  for (const { name, plugin, setup } of rivals.filter(({ plugin }) => plugin.likelihood === 'own' && !plugin.panels)) {
    const particles = plugin.particles ?? 1;
    const pilot = await attempt(() =>
      runPilot(context.with(setup), particles, state.chains, state.geometry, { rival: Infinity, work: 0, tally }),
    );
    if (!pilot) continue;
    return {
      ...state,
      setup,
      particles,
      chains: pilot.chains.map((chain) => ({ ...chain, counts: noCounts() })),
      workPerIteration: pilot.workPerIteration,
      reestimate: false,
      reasons: [
        ...state.reasons,
        `The best filter needs ${state.particles} particles or more, and ${name} needs none.`,
      ],
      tuningTally: addTally(tally, state.tuningTally),
    };
  }
  return undefined;
}

/** Pilots the candidates from where warm-up ended, and goes on with the chains of the cheapest. */
export async function chooseByPilots(context: FitContext, state: WarmupState, ess: number): Promise<WarmupState> {
  const { geometry, particles } = state;
  const tally = noTally();
  const candidates = candidatesFor(context);
  const allowance = (cost: number): number => CHOOSING_SHARE * ess * cost;
  const expected = allowance(state.iterationsPerDraw * state.workPerIteration);
  if (candidates.length === 0 || expected < SETUP_WORK) return state;
  const first = await runPilot(context, particles, state.chains, geometry, {
    rival: Infinity,
    work: expected / 4,
    tally,
  });
  const chains = first.chains.map((chain) => ({ ...chain, state: bare(chain.state) }));
  const entries = [
    { name: describe(state.setup.method, { proposal: state.setup.options.proposal }), cost: first.cost },
  ];
  let best: { pilot: Pilot; setup: Setup; particles: number } = { pilot: first, setup: state.setup, particles };
  // The first pilot is not counted, since it also improves the geometry.
  let spent = -tally.work;
  const ready = new Set<unknown>();
  for (const { name, plugin, options, setup } of candidates) {
    const own = plugin.likelihood === 'own';
    const part = options.surrogate ?? options.bridge ?? plugin.id;
    const setupWork = ready.has(part) ? 0 : SETUP_WORK;
    const work = allowance(best.pilot.cost) - tally.work - spent - setupWork;
    const least = plugin.derivatives ? LEAST_ITERATIONS_FOR_GRADIENT : LEAST_ITERATIONS_TO_GAIN;
    const outOfReach = !own && least * first.workPerIteration > best.pilot.cost;
    if (work < 20 * best.pilot.cost || outOfReach) continue;
    ready.add(part);
    spent += setupWork;
    const count = plugin.particles ?? particles;
    const rival = best.pilot.cost;
    const pilot = await attempt(() =>
      runPilot(context.with(setup), count, chains, geometry, {
        rival,
        work,
        tally,
        reestimate: !own && count !== particles,
      }),
    );
    if (!pilot) continue;
    entries.push({ name, cost: pilot.cost });
    // A short pilot flatters a method that carries latent states.
    if (pilot.cost * (own && best.pilot === first ? 2 : 1.25) < rival) best = { pilot, setup, particles: count };
  }
  const { pilot } = best;
  const visited = new Float64Array([
    ...(geometry.draws ?? []),
    ...first.window.sample(),
    ...(pilot === first ? [] : pilot.window.sample()),
  ]);
  return {
    ...state,
    setup: best.setup,
    particles: best.particles,
    geometry: { ...geometry, draws: visited },
    chains: pilot.chains.map((chain) => ({ ...chain, counts: noCounts() })),
    workPerIteration: pilot.workPerIteration,
    iterationsPerDraw: pilot.iterationsPerDraw,
    warmupIterations: state.warmupIterations + pilot.chains[0].counts.iterations,
    reasons: [
      ...state.reasons,
      ...(entries.length > 1 ? [`Work for an effective draw: ${comparison(entries, pilot.cost)}.`] : []),
    ],
    tuningTally: addTally(tally, state.tuningTally),
  };
}
