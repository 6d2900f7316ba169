import type { Geometry, Tally } from '@motes/core';
import { addTally } from '@motes/core/internal';
import type { FitContext } from '../context.js';
import { type Chain, noCounts } from '../tasks/chain.js';
import { joinRows, Window } from '../tuning/window.js';

export interface Pilot {
  readonly chains: readonly Chain[];
  readonly window: Window;
  readonly workPerIteration: number;
  readonly iterationsPerDraw: number;
  /** Counted work for each effective draw. */
  readonly cost: number;
}

export interface PilotBudget {
  /** The cost to beat, and the work that may be spent. */
  readonly rival: number;
  readonly work: number;
  /** Takes the counts, whether or not the pilot gets to its end. */
  readonly tally: Tally;
  /** Whether the chains' estimates came from another estimator. */
  readonly reestimate?: boolean;
}

const FIRST_ROUND = 25;
/** The effective draws after which a cost is known to about a quarter. */
const ENOUGH_DRAWS = 60;
/** Latent states can drift so slowly that a short run looks well mixed. */
const ENOUGH_WITH_LATENT_STATES = 250;

/** Runs a setup in rounds that double, until its cost is known, or clearly too high, or the budget is spent. */
export async function runPilot(
  context: FitContext,
  particles: number,
  from: readonly Chain[],
  geometry: Geometry,
  budget: PilotBudget,
): Promise<Pilot> {
  let chains = from.map((chain) => ({ ...chain, counts: noCounts() }));
  const advance = async (iterations: number, start?: Geometry): Promise<{ rows: Float64Array[]; work: number }> => {
    const common = {
      recipe: context.recipe(particles),
      warmup: true,
      thin: 1,
      iterations,
      geometry: start,
      reestimate: start && budget.reestimate,
    };
    const { outputs, tally } = await context.tasks.all(
      'chain',
      chains.map((chain) => ({ ...common, chain })),
    );
    chains = outputs.map(({ chain }) => chain);
    addTally(budget.tally, tally);
    return { rows: outputs.map(({ rows }) => rows), work: tally.work };
  };
  const enough = context.followsFilter ? ENOUGH_DRAWS : ENOUGH_WITH_LATENT_STATES;
  let spent = (await advance(FIRST_ROUND, geometry)).work;
  let kept: Float64Array[] = chains.map(() => new Float64Array(0));
  for (let done = 0; ; ) {
    const iterations = Math.max(FIRST_ROUND, done);
    const { rows, work } = await advance(iterations);
    kept = kept.map((earlier, k) => joinRows(earlier, rows[k]));
    done += iterations;
    spent += work;
    const window = new Window(kept, context.dimension);
    const workPerIteration = work / (iterations * chains.length);
    const draws = done * chains.length;
    // Jumps show a poor sampler soon, but only the ESS shows a slow drift.
    const byJumps = window.iterationsPerDrawByJumps(geometry);
    const hopeless = draws > 4 * byJumps && byJumps * workPerIteration > 1.5 * budget.rival;
    const iterationsPerDraw = Math.max(byJumps, hopeless ? 0 : (0.8 * draws) / window.mixing().ess);
    const beaten = draws > 20 * iterationsPerDraw && iterationsPerDraw * workPerIteration > 2 * budget.rival;
    if (hopeless || beaten || draws > enough * iterationsPerDraw || spent + 2 * work > budget.work)
      return { chains, window, workPerIteration, iterationsPerDraw, cost: iterationsPerDraw * workPerIteration };
  }
}
