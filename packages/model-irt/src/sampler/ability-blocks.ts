import { acceptanceLevel, acceptsWalk, adaptWalks, newWalks, type Walks } from '@motes/mcmc';
import { type Block, present, type Test } from './draw.js';
import { drawRelaxation, type Relaxation } from './relaxation.js';

// Given the items, persons are independent, so one pass weighs a proposal for each.

export function walkAbilities(test: Test): Block<Walks> {
  const { abilities: proposed, byPerson } = test.responses;
  const { length } = proposed;
  const { width } = byPerson;
  return {
    tuning: () => newWalks(length),
    update(draw, rng, walks) {
      const { abilities, logLikelihoods, mixture } = draw;
      present(test, draw);
      const before = byPerson.logLikelihoods();
      for (let j = 0; j < length; j++) {
        logLikelihoods[j] = before[j * width];
        proposed[j] += walks.sds[j] * rng.normal();
      }
      const after = byPerson.logLikelihoods();
      for (let j = 0; j < length; j++) {
        const { mean, variance } = mixture.clusters[mixture.labels[j]];
        const ofPrior = ((abilities[j] - mean) ** 2 - (proposed[j] - mean) ** 2) / (2 * variance);
        if (!acceptsWalk(walks, j, after[j * width] - logLikelihoods[j] + ofPrior, rng)) continue;
        abilities[j] = proposed[j];
        logLikelihoods[j] = after[j * width];
      }
    },
    adapt: (walks) => adaptWalks(walks),
  };
}

const CORRELATION = -0.5;
/**
 * Answers that are all alike make a wall and no peak, across which Newton steps are seldom accepted. In this
 * share of the sweeps such a person gets a draw from their cluster instead.
 */
const BLIND_SHARE = 0.7;
const BLIND: Relaxation = { pull: 1, spread: 1 };

/** Metropolis-Hastings steps from the score and the information of each ability. */
export function newtonAbilities(test: Test): Block {
  const { abilities: proposed, byPerson } = test.responses;
  const { length } = proposed;
  const { width } = byPerson;
  const { starts, right } = test.answers;
  const allAlike = Uint8Array.from(proposed, (_, j) =>
    Number(new Set(right.subarray(starts[j], starts[j + 1])).size < 2),
  );
  const [precisions, heights] = [new Float64Array(length), new Float64Array(length)];
  return {
    update(draw, rng) {
      const { abilities, logLikelihoods } = draw;
      const { clusters, labels } = draw.mixture;
      const means = Float64Array.from(clusters, ({ mean }) => mean);
      const variances = Float64Array.from(clusters, ({ variance }) => variance);
      const usual = drawRelaxation(CORRELATION, rng);
      const blind = Number(rng.uniform() < BLIND_SHARE);
      present(test, draw);
      const before = byPerson.scores();
      for (let j = 0, cell = 0; j < length; j++, cell += width) {
        const variance = variances[labels[j]];
        const tug = (means[labels[j]] - abilities[j]) / variance;
        const sight = 1 - blind * allAlike[j];
        const { pull, spread } = sight ? usual : BLIND;
        const precision = sight * before[cell + 2] + 1 / variance;
        const noise = rng.normal();
        proposed[j] += (pull * (sight * before[cell + 1] + tug) + spread * noise * Math.sqrt(precision)) / precision;
        precisions[j] = precision;
        logLikelihoods[j] = before[cell];
        heights[j] = before[cell] - 0.5 * (tug * tug * variance + noise * noise);
      }
      const after = byPerson.scores();
      for (let j = 0, cell = 0; j < length; j++, cell += width) {
        const variance = variances[labels[j]];
        const tug = (means[labels[j]] - proposed[j]) / variance;
        const sight = 1 - blind * allAlike[j];
        const { pull, spread } = sight ? usual : BLIND;
        const precision = sight * after[cell + 2] + 1 / variance;
        const back = (abilities[j] - proposed[j] - (pull * (sight * after[cell + 1] + tug)) / precision) / spread;
        const height = after[cell] - 0.5 * (tug * tug * variance + back * back * precision);
        if (!(height - heights[j] + 0.5 * Math.log(precision / precisions[j]) > acceptanceLevel(rng))) continue;
        abilities[j] = proposed[j];
        logLikelihoods[j] = after[cell];
      }
    },
  };
}
