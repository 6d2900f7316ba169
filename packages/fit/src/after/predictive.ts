import { type FilterTrace, isMotesError, type Seed } from '@motes/core';
import { stream } from '@motes/math';
import type { Posterior } from '../fit.js';
import type { Problem } from '../problem.js';
import { Simulator, type Trajectory } from '../simulator.js';
import { Dispatcher, type Execution } from '../tasks/tasks.js';
import { seedOf } from '../values.js';
import type { LatentPath } from './latent-paths.js';

export interface PredictiveDraw extends Trajectory {
  readonly theta: Float64Array;
}

export interface PriorPredictive {
  readonly draws: readonly PredictiveDraw[];
  /** The messages of prior draws at which the model failed. Those draws are left out. */
  readonly faults: readonly string[];
}

/** Data sets at the times of the data, each from its own draw of the prior. */
export function priorPredictive({ model, series }: Problem, count: number, seed?: Seed): PriorPredictive {
  const rng = stream(seedOf(seed), 'prior-predictive');
  const simulator = new Simulator(model, series, 0, 1, true);
  const draws: PredictiveDraw[] = [];
  const faults: string[] = [];
  for (let k = 0; k < count; k++) {
    const theta = model.parameters.draw(rng);
    try {
      draws.push({ theta, ...simulator.run(theta, rng.key())[0] });
    } catch (error) {
      if (!isMotesError(error) || error.code !== 'model-fault') throw error;
      faults.push(error.message);
    }
  }
  return { draws, faults };
}

/** Data sets from new runs of the whole process, with new effects for any units, at evenly spaced posterior draws. */
export function posteriorPredictive(
  { model, series }: Problem,
  { draws, seed }: Posterior,
  count: number,
): PredictiveDraw[] {
  const rng = stream(seed, 'posterior-predictive');
  const simulator = new Simulator(model, series, 0, 1, true);
  return draws.spaced(count).map(({ theta }) => ({ theta, ...simulator.run(theta, rng.key())[0] }));
}

/** Returns a function that draws new observations of a latent path: the fitted values, with their noise. */
export function replicator({ model, series }: Problem, { seed }: Posterior): (latent: LatentPath) => Float64Array[] {
  const rng = stream(seed, 'replicates');
  const simulator = new Simulator(model, series, series.times.length, 1, true);
  return ({ theta, path }) => simulator.observe(theta, rng.key(), path);
}

/** Fresh filter runs at a few posterior draws, `repeats` at each, for the ESS and the noise by time. */
export async function filterTraces(
  problem: Problem,
  posterior: Posterior,
  points: number,
  repeats: number,
  execution: Execution = {},
): Promise<FilterTrace[][]> {
  const rng = stream(posterior.seed, 'filter-health');
  const tasks = posterior.draws.spaced(points).map(({ theta }) => ({
    likelihood: posterior.recipe,
    draws: Array.from({ length: repeats }, () => ({ theta, noise: rng.key() })),
  }));
  return (await new Dispatcher(problem, execution).all('traces', tasks)).outputs;
}
