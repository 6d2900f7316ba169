import type { PipelineDraw, PipelineGoal } from '@motes/core';
import type { FitContext } from '../context.js';
import { RHAT_LIMIT } from '../sampling/convergence.js';
import type { DrawBlock } from '../sampling/draws.js';
import { SAMPLER_COLUMNS } from '../tasks/chain.js';
import type { PipelineState } from './state.js';
import { pipelineOf } from './task.js';

/** `width` leaves out the method's own quantities if the user has turned them off. */
function blockOf(draws: readonly PipelineDraw[], acceptanceRate: number, width: number): DrawBlock {
  const rows = draws.flatMap(({ logPosterior, logLikelihood, values }) =>
    [logPosterior, acceptanceRate, logLikelihood, ...Array.from(values)].slice(0, SAMPLER_COLUMNS.length + width),
  );
  return { rows: Float64Array.from(rows), noises: new Int32Array(4 * draws.length), paths: new Float64Array(0) };
}

/** One round of tasks. When there are none, a last round hands over the draws of this many quantities. */
export async function advancePipeline(
  { problem, plan, tasks: dispatcher }: FitContext,
  state: PipelineState,
  goal: Omit<PipelineGoal, 'rhat'>,
  quantities: number,
): Promise<{ state: PipelineState; blocks?: DrawBlock[] }> {
  const pipeline = pipelineOf(problem, plan);
  const before = state.inner ?? pipeline.start();
  const tasks = pipeline.tasks(before, { ...goal, rhat: RHAT_LIMIT });
  if (tasks.length === 0) {
    const { draws, ...outcome } = pipeline.result(before);
    return {
      state: { ...state, inner: before, outcome },
      blocks: draws.map((chain) => blockOf(chain, outcome.acceptanceRate, quantities)),
    };
  }
  const { recipe, seed, chains } = plan;
  const { outputs } = await dispatcher.all(
    'pipeline',
    tasks.map((task) => ({ recipe, seed, chains, task })),
  );
  const inner = pipeline.absorb(before, outputs);
  return { state: { stage: 'pipeline', inner, progress: pipeline.progress(inner) } };
}
