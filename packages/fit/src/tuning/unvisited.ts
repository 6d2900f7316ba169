import { addTally } from '@motes/core/internal';
import type { FitContext } from '../context.js';
import type { WarmupState } from '../state.js';
import { logPosterior } from '../tasks/search.js';
import { rounded } from '../values.js';
import type { Window } from './window.js';

const NOTABLE_SHARE = 0.02;
/** A point within this many log units of the chains may be in a mode that matters. */
const NOTABLE_DEPTH = 3;

/** The wide proposals of early warm-up can carry every chain into one mode. This puts a chain back in one that was lost. */
export function revisitPeaks(state: WarmupState, window: Window): WarmupState {
  const ranges = Array.from(state.geometry.mean, (_, axis) => window.range(axis));
  const level = Math.max(...window.heights) - NOTABLE_DEPTH;
  const lost = state.peaks.find(
    (peak) =>
      logPosterior(peak) > level &&
      ranges.some(([low, high], axis) => Math.abs(peak.position[axis] - (low + high) / 2) > high - low),
  );
  if (!lost || state.chains.length < 2) return state;
  return {
    ...state,
    chains: state.chains.map((chain, k) => (k === 1 ? { ...chain, state: lost } : chain)),
    // The search's estimates are the best of many, and from another number of particles.
    reestimate: true,
    notes: [...state.notes, 'Chain 2 was sent to a peak that a search had found, far from all the chains.'],
  };
}

/**
 * Chains can agree and yet all miss a far tail, as under a diffuse prior when the likelihood levels
 * off. If there is one, a chain is sent there, so that R-hat fails until the chains cover both parts.
 */
export async function lookAtTails(context: FitContext, state: WarmupState, window: Window): Promise<WarmupState> {
  const { parameters } = context.problem.model;
  const { outputs, tally } = await context.tasks.all(
    'scan',
    parameters.names.map((_, axis) => ({
      likelihood: context.recipe(state.particles),
      rng: context.key('tails', axis),
      from: state.chains[axis % state.chains.length].state,
      axis,
      visited: window.range(axis),
    })),
  );
  const looked = { ...state, tuningTally: addTally(tally, state.tuningTally) };
  const shares = outputs.map(({ share }) => share);
  const axis = shares.indexOf(Math.max(...shares));
  const { share, point } = outputs[axis];
  if (!point || share < NOTABLE_SHARE) return looked;
  const theta = new Float64Array(context.dimension);
  parameters.constrain(point.position, theta);
  const name = parameters.names[axis];
  const last = state.chains.length - 1;
  // It takes no steps here: adapting on the plain would lengthen them until it leapt back.
  const restarted = await context.tasks.all('chain', [
    {
      recipe: context.recipe(state.particles),
      chain: { ...state.chains[last], state: point },
      geometry: state.geometry,
      warmup: true,
      iterations: 0,
      thin: 1,
    },
  ]);
  return {
    ...looked,
    chains: state.chains.map((chain, k) => (k > 0 && k === last ? restarted.outputs[0].chain : chain)),
    warnings: [
      ...state.warnings,
      `The posterior of ${name} has a long, low tail that warm-up never reached, out to ${rounded(theta[axis])} and beyond. ` +
        `The data do not rule such values out, so the answer depends on the prior there. Give ${name} a prior that covers only plausible values.`,
    ],
  };
}
