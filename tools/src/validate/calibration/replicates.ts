// A process of its own: it takes a Batch as its argument, and prints a Replicate for each seed.
import { compileModel } from '@motes/compiler';
import type { Model } from '@motes/core';
import { createProblem, fit, loglik } from '@motes/fit';
import { stream } from '@motes/math';
import { drawOutbreak, outbreakModel } from './outbreak.js';
import { fractionalRank } from './uniformity.js';

export interface Batch {
  readonly method: string;
  readonly priorShift: number;
  readonly seeds: readonly number[];
}

export interface Replicate {
  readonly converged: boolean;
  readonly ranks: Readonly<Record<string, number>>;
}

/** An eighth of the ESS that a fit reaches by default, so they are close to independent. */
const DRAWS = 50;

async function replicate(model: Model, method: string, seed: number): Promise<Replicate> {
  const rng = stream(seed, 'calibration');
  const { truth, data } = drawOutbreak(rng);
  const problem = await createProblem(model, data);
  const { summary, draws } = await fit(problem, { method, seed });
  if (draws.length === 0) throw new Error(`Seed ${seed}: ${summary.verdict}`);
  const thetas = draws.spaced(DRAWS).map(({ theta }) => Array.from(theta));
  const rankOf = (quantity: (theta: readonly number[]) => number): number =>
    fractionalRank(quantity(truth), thetas.map(quantity), rng);
  const ranks = {
    beta: rankOf(([beta]) => beta),
    gamma: rankOf(([, gamma]) => gamma),
    R0: rankOf(([beta, gamma]) => beta / gamma),
    // Only this would catch a sampler that ignored the data. The chain's own estimates run high, so all are made afresh.
    'log-likelihood': rankOf(
      ([beta, gamma]) =>
        loglik(problem, { beta, gamma }, { particles: 256, repeats: 1, seed: rng.uniform() }).logLikelihood,
    ),
  };
  return { converged: summary.converged, ranks };
}

const { method, priorShift, seeds }: Batch = JSON.parse(process.argv[2]);
const model = await compileModel(outbreakModel(priorShift));
const replicates: Replicate[] = [];
for (const seed of seeds) replicates.push(await replicate(model, method, seed));
console.log(JSON.stringify(replicates));
