import { noTally } from '@motes/core/internal';
import { stream } from '@motes/math';
import type { FitContext } from '../context.js';
import type { DrawBlock } from '../sampling/draws.js';
import type { FitPlan } from '../state.js';
import type { PopulationPlan, PopulationsState } from './state.js';

export function firstPopulations({ chains, seed }: FitPlan): PopulationsState {
  const populations = Array.from({ length: chains }, (_, k) => ({
    rng: stream(seed, 'population', k).key(),
    progress: 0,
    tally: noTally(),
  }));
  return { stage: 'populations', populations, finished: false };
}

/** One round for each population that has steps left. When none has, a last round hands over the draws. */
export async function advancePopulations(
  context: FitContext,
  state: PopulationsState,
): Promise<{ state: PopulationsState; blocks?: DrawBlock[] }> {
  const { populations } = state;
  const running = [...populations.keys()].filter((k) => !populations[k].outcome);
  if (running.length === 0) {
    return {
      state: { ...state, populations: populations.map(({ block: _block, ...rest }) => rest), finished: true },
      blocks: populations.map(({ block }) => block as DrawBlock),
    };
  }
  const { outputs } = await context.tasks.all(
    'population',
    running.map((k) => ({
      recipe: context.plan.recipe,
      plan: context.plan.population as PopulationPlan,
      population: populations[k],
      drawKey: context.key('population-draws', k),
    })),
  );
  return { state: { ...state, populations: populations.map((each, k) => outputs[running.indexOf(k)] ?? each) } };
}
