import type { Estimate, Estimator, FilterContext } from '@motes/core';
import { addTally, noTally } from '@motes/core/internal';
import { type Attempt, NOTHING, simulatedEstimator } from '../simulated-estimator.js';
import { SummarySimulator } from '../summaries/summariser.js';
import type { AbcOptions } from './distance.js';
import { calibrate } from './pilot.js';

export interface AbcFilterOptions extends AbcOptions {
  readonly simulations: number | 'auto';
}

/**
 * Where hits are rare, one hit in a fixed number of simulations overstates their chance many times, and holds a chain
 * as many times too long. So an estimate goes on until it has some hits, or has made some rounds of simulations.
 */
const PATIENCE = { hits: 2, rounds: 8 };

/** An unbiased estimate of the chance that a simulation is within the tolerance. */
export function abcEstimator(context: FilterContext<AbcFilterOptions>): Estimator {
  const { series, particles } = context;
  const { simulations: asked, ...options } = context.options;
  const { set, distance, tolerance, simulationsPerHit } = calibrate(context, options);
  // One particle is what `abc-mcmc` has unless the user gives a number.
  const given = asked !== 'auto' ? asked : particles > 1 ? particles : undefined;
  const simulations = given ?? simulationsPerHit;
  const most = given ?? PATIENCE.rounds * simulations;
  const simulator = new SummarySimulator(context, set, simulations);
  // Far enough below any hit that no chain starts at a miss, where a first lucky hit could hold it through warm-up.
  const costOfMiss = 10 + 2 * context.model.parameters.names.length;

  const search = (attempt: Attempt): Estimate => {
    const count = Math.max(simulations, simulationsPerHit);
    let [hits, nearest] = [0, Infinity];
    const tally = simulator.run({ ...attempt, count }, (summaries) => {
      const far = distance(summaries);
      hits += Number(far <= tolerance);
      nearest = Math.min(nearest, far);
    });
    if (hits > 0) return { ...tally, logLikelihood: Math.log(hits / count) };
    // A search is led on by the nearest miss: the volume of a ball that reaches it, and a tail that falls beyond.
    const excess = (nearest - tolerance) / (tolerance || 1);
    const fall = set.used.length * (Math.log1p(excess) + excess);
    return { ...tally, logLikelihood: -Math.log(count) - fall - costOfMiss };
  };

  const estimate = (attempt: Attempt): Estimate => {
    const tally = noTally();
    /** For each hit, the simulations before it. */
    const hits: number[] = [];
    const ending = (chance: number): Estimate => ({ ...tally, logLikelihood: Math.log(chance) });
    for (let done = 0; ; ) {
      const round = simulator.run({ ...attempt, count: simulations }, (summaries, index) => {
        if (distance(summaries) <= tolerance) hits.push(done + index);
      });
      addTally(tally, round);
      done += simulations;
      // Counting the hit that ended the wait would bias the share.
      if (hits.length >= PATIENCE.hits && done > simulations)
        return ending((PATIENCE.hits - 1) / hits[PATIENCE.hits - 1]);
      if (hits.length >= PATIENCE.hits || done === most) return ending(hits.length / done);
      if (Math.log((PATIENCE.hits - 1) / done) < attempt.floor) return ending(0);
    }
  };

  return simulatedEstimator(series, { tolerance, simulations, summaries: set.used.length }, (attempt) =>
    attempt.floor > 0 ? NOTHING : attempt.searching ? search(attempt) : estimate(attempt),
  );
}
