import { addTally, noTally } from '@motes/core/internal';
import type { FitContext } from '../context.js';
import { type FitGoal, roundLength, type SamplingState, type WarmupState } from '../state.js';
import { type Chain, noCounts } from '../tasks/chain.js';
import { rounded } from '../values.js';
import { finishWarmup } from './finish.js';
import { followsGradient, heightSlack, movesNormals } from './gradients.js';
import { nextMass } from './mass.js';
import { closeOwnWindow, ownWindowLength } from './own-start.js';
import { affordableParticles, chooseParticles } from './particles.js';
import { isJammed, strandedDepth } from './stranded.js';
import { joinRows, Window } from './window.js';

/** Rejections in a row that mark a chain as stuck. At a usual acceptance rate chance gives a tenth of this. */
const STUCK = 200;
/** The windows after which a smooth estimator's particles are chosen again. Their number matters little, and a change is dear. */
const SMOOTH_CHOICES = 2;

function windowLength(context: FitContext, window: number): number {
  if (context.startsItself) return ownWindowLength(window);
  const first = followsGradient(context)
    ? 30
    : context.method.derivatives || context.keepsEffects
      ? 100
      : Math.max(100, 30 * context.dimension);
  return Math.round(first * 1.6 ** window);
}

/** Whether a window shows the posterior's shape well enough to stop. A mass needs fewer draws than a proposal does. */
function knowsShape(context: FitContext, state: WarmupState, ess: number, draws: number): boolean {
  if (context.keepsEffects) return state.window > 1 && ess >= 80;
  if (!context.method.derivatives) return ess >= 50 + 10 * context.dimension;
  return state.window > 0 && ess >= 80 && draws >= Math.min(4 * context.dimension, 1000);
}

/** Iterations of each chain that warm-up may take. */
const budgetOf = (context: FitContext, goal: FitGoal): number =>
  followsGradient(context)
    ? movesNormals(context)
      ? 20_000
      : 5000
    : Math.max(goal.maxIterations / 3, 2000 * context.dimension);

async function closeWindow(
  context: FitContext,
  state: WarmupState,
  goal: FitGoal,
): Promise<WarmupState | SamplingState> {
  const { dimension, plan } = context;
  const window = new Window(state.kept, dimension);
  const length = state.chains[0].counts.iterations;
  const notes = [...state.notes];
  const heights = followsGradient(context) ? window.masses() : window.heights;
  const top = Math.max(...heights);
  const best = heights.indexOf(top);
  const leader = state.chains[best];
  const isStranded = (k: number): boolean =>
    context.method.likelihood === 'own'
      ? isJammed(top - heights[k], window.logVolume(best) - window.logVolume(k), dimension)
      : heights[k] < top - strandedDepth(dimension) - heightSlack(context);
  const healthy = [...state.chains.keys()].filter((k) => !isStranded(k));
  const chains = state.chains.map((chain, k): Chain => {
    if (healthy.includes(k)) return chain;
    notes.push(`Chain ${k + 1} lay ${rounded(top - heights[k])} log units below the best, and was moved there.`);
    return { ...leader, rng: chain.rng };
  });

  const { ess, rhat } = window.mixing();
  const accepted = healthy.reduce((total, k) => total + chains[k].counts.accepted, 0);
  const agree = rhat < 1.3;
  const { geometry, tally } = followsGradient(context)
    ? await nextMass(
        context,
        state,
        healthy.map((k) => window.positions[k]),
        agree,
        accepted,
      )
    : {
        geometry: window.geometry(healthy, agree, state.geometry, accepted, healthy.length * length),
        tally: noTally(),
      };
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
    plan.noisy &&
    context.method.likelihood !== 'own' &&
    (!movesNormals(context) || state.window < SMOOTH_CHOICES || retune)
      ? await chooseParticles(context, `noise-${state.window}`, { positions: probes, geometry }, particles, {
          least: movesNormals(context) ? Math.max(particles, leastParticles) : leastParticles,
        })
      : { particles, noise, tuningTally: noTally() };
  if (retune && choice.particles > state.particles)
    notes.push(
      `Chain ${stuck[0] + 1} stuck for ${chains[stuck[0]].counts.longestStay} iterations, so the particles went from ${state.particles} to ${choice.particles}.`,
    );

  const warmupIterations = state.warmupIterations + length;
  const settled =
    knowsShape(context, state, ess, healthy.length * length) &&
    rhat < 1.1 &&
    healthy.length === chains.length &&
    !retune;
  const spent = warmupIterations + windowLength(context, state.window + 1) > budgetOf(context, goal);
  const next: WarmupState = {
    ...state,
    ...choice,
    workPerIteration: (workPerIteration * choice.particles) / particles,
    tuningTally: addTally(addTally(tally, choice.tuningTally), state.tuningTally),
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
  // Normals that are drawn afresh need a window to reach their law under the posterior.
  const steady = movesNormals(context)
    ? choice.particles === state.particles
    : choice.particles < 2 * state.particles && 2 * choice.particles > state.particles;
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
  const length = windowLength(context, state.window);
  const done = state.chains[0].counts.iterations;
  if (done === length) return (context.startsItself ? closeOwnWindow : closeWindow)(context, state, goal);
  const iterations = Math.min(length - done, roundLength(state));
  const thin = Math.ceil(length / Math.max(500, context.startsItself ? 0 : 20 * context.dimension));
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
