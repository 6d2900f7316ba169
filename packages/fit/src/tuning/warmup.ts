import type { FitContext } from '../context.js';
import { type FitGoal, roundLength, type SamplingState, type WarmupState } from '../state.js';
import { type Chain, noCounts } from '../tasks/chain.js';
import { addTally, noTally } from '../tasks/workbench.js';
import { rounded } from '../values.js';
import { finishWarmup } from './finish.js';
import { affordableParticles, chooseParticles } from './particles.js';
import { joinRows, Window } from './window.js';

/** Rejections in a row that mark a chain as stuck. At a usual acceptance rate chance gives a tenth of this. */
const STUCK = 200;

export function windowLength(dimension: number, window: number): number {
  return Math.round(Math.max(100, 30 * dimension) * 1.6 ** window);
}

/** A chain this far below the best is in a mode with no share of the posterior, or has yet to climb. */
const strandedDepth = (dimension: number): number => 15 + 3 * dimension;

async function closeWindow(
  context: FitContext,
  state: WarmupState,
  goal: FitGoal,
): Promise<WarmupState | SamplingState> {
  const { dimension, plan } = context;
  const window = new Window(state.kept, dimension);
  const length = state.chains[0].counts.iterations;
  const notes = [...state.notes];
  const top = Math.max(...window.heights);
  const leader = state.chains[window.heights.indexOf(top)];
  // The height of a method with latent states says little of where the mass is.
  const depth = context.method.likelihood === 'own' ? Infinity : strandedDepth(dimension);
  const healthy = [...state.chains.keys()].filter((k) => !(window.heights[k] < top - depth));
  const chains = state.chains.map((chain, k): Chain => {
    if (healthy.includes(k)) return chain;
    notes.push(`Chain ${k + 1} lay ${rounded(top - window.heights[k])} log units below the best, and was moved there.`);
    return { ...leader, rng: chain.rng };
  });

  const { ess, rhat } = window.mixing();
  const accepted = healthy.reduce((total, k) => total + chains[k].counts.accepted, 0);
  const geometry = window.geometry(healthy, rhat < 1.3, state.geometry, accepted, healthy.length * length);
  const stuck = plan.noisy ? healthy.filter((k) => chains[k].counts.longestStay >= Math.min(STUCK, length)) : [];
  // The proposal is the likelier cause in the first window; after that it is the noise.
  const retune =
    stuck.length > 0 &&
    state.window > 0 &&
    context.tunesParticles &&
    state.noise > 0.15 &&
    2 * state.particles <= affordableParticles(context, state.workPerIteration / state.particles);
  const leastParticles = retune ? 2 * state.particles : state.leastParticles;
  const probes = Array.from({ length: 4 }, (_, k) => {
    const index = healthy[k % healthy.length];
    const visited = window.positions[index];
    return (
      (stuck.includes(index) && chains[index].counts.stuckAt) ||
      visited[visited.length - 1 - Math.floor(k / healthy.length) * (visited.length >> 2)]
    );
  });
  const { particles, noise, workPerIteration } = state;
  const choice =
    plan.noisy && context.method.likelihood !== 'own'
      ? await chooseParticles(context, `noise-${state.window}`, { positions: probes, geometry }, particles, {
          least: leastParticles,
        })
      : { particles, noise, tuningTally: noTally() };
  if (retune && choice.particles > state.particles)
    notes.push(
      `Chain ${stuck[0] + 1} stuck for ${chains[stuck[0]].counts.longestStay} iterations, so the particles went from ${state.particles} to ${choice.particles}.`,
    );

  const warmupIterations = state.warmupIterations + length;
  const settled = ess >= 50 + 10 * dimension && rhat < 1.1 && healthy.length === chains.length && !retune;
  const spent =
    warmupIterations + windowLength(dimension, state.window + 1) > Math.max(goal.maxIterations / 3, 2000 * dimension);
  const next: WarmupState = {
    ...state,
    ...choice,
    workPerIteration: (workPerIteration * choice.particles) / particles,
    tuningTally: addTally(choice.tuningTally, state.tuningTally),
    chains: chains.map((chain) => ({ ...chain, counts: noCounts() })),
    geometry,
    notes,
    iterationsPerDraw: (chains.length * length) / ess,
    warmupIterations,
    window: state.window + 1,
    kept: chains.map(() => new Float64Array(0)),
    reestimate: choice.particles !== state.particles && context.followsFilter,
    leastParticles,
  };
  const steady = choice.particles < 2 * state.particles && 2 * choice.particles > state.particles;
  if (!(settled && steady) && !spent) return next;
  const notesAtEnd = settled ? notes : [...notes, 'Warm-up reached its budget before the chains had mixed.'];
  return finishWarmup(context, { ...next, notes: notesAtEnd }, window, goal, settled);
}

/** One round of warm-up. Windows grow, and after each the chains share a geometry and the particles are chosen again. */
export async function warmUp(
  context: FitContext,
  state: WarmupState,
  goal: FitGoal,
): Promise<WarmupState | SamplingState> {
  const length = windowLength(context.dimension, state.window);
  const done = state.chains[0].counts.iterations;
  if (done === length) return closeWindow(context, state, goal);
  const iterations = Math.min(length - done, roundLength(state));
  const thin = Math.ceil(length / Math.max(500, 20 * context.dimension));
  const { geometry, reestimate } = state;
  const common = { recipe: context.recipe(state.particles), warmup: true, ...(done === 0 && { geometry, reestimate }) };
  const { outputs, tally } = await context.tasks.all(
    'chain',
    state.chains.map((chain) => ({ ...common, chain, iterations, thin })),
  );
  return {
    ...state,
    chains: outputs.map(({ chain }) => chain),
    kept: outputs.map(({ rows }, k) => joinRows(state.kept[k], rows)),
    workPerIteration: tally.work / (iterations * outputs.length),
    tuningTally: addTally(tally, state.tuningTally),
  };
}
