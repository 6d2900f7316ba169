import type { Member, Model, StreamKey } from '@motes/core';
import { addTally } from '@motes/core/internal';
import { createRng } from '@motes/math';
import type { Recipe } from '../recipe.js';
import type { DrawBlock } from '../sampling/draws.js';
import { pathRecord } from '../sampling/path-records.js';
import { ROUND_WORK } from '../state.js';
import type { Workbench } from '../tasks/workbench.js';
import type { Population, PopulationPlan } from './state.js';

export interface PopulationTask {
  readonly recipe: Recipe;
  readonly plan: PopulationPlan;
  readonly population: Population;
  /** For the draws, so that making them leaves the population's own stream where more rows would need it. */
  readonly drawKey: StreamKey;
}

/** A large state makes a round longer, so that sending and saving it stay cheap beside the work. */
const WORK_PER_BYTE = 30;
const WORK_PER_STEP = 500;
const KEPT_PATHS = 250;

function bytesOf(data: unknown): number {
  if (ArrayBuffer.isView(data)) return data.byteLength;
  if (typeof data !== 'object' || data === null) return 8;
  return Object.values(data).reduce((total: number, part) => total + bytesOf(part), 0);
}

function blockOf({ parameters }: Model, members: readonly Member[], acceptanceRate: number): DrawBlock {
  const spacing = Math.max(1, Math.floor(members.length / KEPT_PATHS));
  const rows = members.flatMap(({ theta, logLikelihood, quantities = [] }) => [
    parameters.constrain(parameters.unconstrain(theta), theta.slice()) + logLikelihood,
    acceptanceRate,
    logLikelihood,
    ...theta,
    ...parameters.derive(theta),
    ...Array.from(quantities),
  ]);
  const records = members.flatMap((member, index) =>
    member.path && index % spacing === 0 ? pathRecord(index, member.path()) : [],
  );
  return {
    rows: Float64Array.from(rows),
    noises: Int32Array.from(members.flatMap(({ noise = [0, 0, 0, 0] }) => noise)),
    paths: Float64Array.from(records),
  };
}

/** Advances a population, in place. How its steps are split into tasks makes no difference to it. */
export function advancePopulation(bench: Workbench, { recipe, plan, population, drawKey }: PopulationTask): Population {
  const sampler = bench.sampler(recipe, plan.size);
  const rng = createRng(population.rng);
  let state = population.state ?? sampler.start(rng);
  const budget = Math.max(ROUND_WORK, WORK_PER_BYTE * bytesOf(state));
  for (let steps = 0; sampler.progress(state) < 1 && bench.tally.work + WORK_PER_STEP * steps < budget; steps++)
    state = sampler.step(state, rng);
  const progress = sampler.progress(state);
  const reached = { state, rng: rng.position(), progress, tally: addTally({ ...population.tally }, bench.tally) };
  if (progress < 1) return reached;
  const { members, ...outcome } = sampler.result(state, plan.draws, createRng(drawKey));
  if (members.length === 0) throw new Error(`The method "${recipe.method}" ended without a draw.`);
  // Chains must be of one length. Repeats stay neighbours, where the diagnostics see them.
  const drawn = Array.from({ length: plan.draws }, (_, k) => members[Math.floor((k * members.length) / plan.draws)]);
  return { ...reached, outcome, block: blockOf(bench.problem.model, drawn, outcome.acceptanceRate ?? Number.NaN) };
}
