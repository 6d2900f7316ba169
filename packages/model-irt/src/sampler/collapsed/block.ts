import type { Rng } from '@motes/core';
import { drawGamma } from '@motes/math';
import { acceptanceLevel, type Cluster, type Mixture } from '@motes/mcmc';
import { dropEmptyClusters } from '@motes/mcmc/internal';
import { codesOf } from '../../answers.js';
import { curvesOf } from '../../items.js';
import { type Block, present, type Test } from '../draw.js';
import { type Atom, atomOf, drawVacantAtoms, type Field, LEAST_MASS, type Measure, measureOf } from './atoms.js';
import { glide } from './glide.js';
import { nodesFor, PatternGrid } from './grid.js';
import { jump } from './jumps.js';
import { drawSeating, weighSeating } from './seating.js';

const JUMPS_A_SIDE = 15;
/** The ridges are about √persons conditional sds long. */
const stepsFor = (persons: number): number => Math.ceil(0.8 * Math.sqrt(persons));
/** A weight's sd goes as √persons / parts², and this keeps it near a third. */
const partsFor = (persons: number): number => Math.ceil(persons ** 0.25 / 3.5);

/** The counted work of `collapsedMixture`. */
export function collapsedWork({ answers }: Test): number {
  const { persons, patterns, right } = answers;
  const perPattern = 3 * (stepsFor(persons) + JUMPS_A_SIDE) + (2 * partsFor(persons) * right.length) / persons;
  return patterns.length * perPattern + 4 * right.length + 30 * persons;
}

/** The order reads the same backwards, so the whole is reversible. */
function wander(field: Field, from: Measure, rng: Rng): Measure {
  let measure = from;
  for (let k = -JUMPS_A_SIDE; k <= JUMPS_A_SIDE; k++)
    measure = k === 0 ? glide(field, measure, stepsFor(field.persons), rng) : jump(field, measure, rng);
  return measure;
}

function reseat(mixture: Mixture, atoms: readonly Atom[], seats: Int32Array): void {
  const { labels, clusters } = mixture;
  const added = atoms.map(({ mean, variance }): Cluster => ({ size: 0, mean, variance }));
  for (let j = 0; j < labels.length; j++) {
    if (seats[j] < 0) continue;
    clusters[labels[j]].size--;
    added[seats[j]].size++;
    labels[j] = clusters.length + seats[j];
  }
  clusters.push(...added);
  dropEmptyClusters(mixture);
}

/**
 * Moves the mixture with the labels and the abilities summed out on a grid, once for each pattern of answers, and then
 * renews them. One Metropolis-Hastings test of the whole removes the grid's error (Liu 2001, section 9.4), so a
 * poor grid costs only time. Given the abilities the mixture hardly moves, since they hold it as data would.
 */
export function collapsedMixture({ settings, answers, responses }: Test, gridNodes = nodesFor): Block {
  const { persons, patterns } = answers;
  const { byPerson, abilities: proposed } = responses;
  const codes = codesOf(answers);
  const mostAnswers = codes.reduce((most, { length }) => Math.max(most, length), 1);
  const grid = new PatternGrid(codes, partsFor(persons));
  const [seats, ranks] = [new Int32Array(persons), new Float64Array(persons)];
  const weighAnswers = (out: Float64Array): number => {
    const results = byPerson.logLikelihoods();
    let total = 0;
    for (let j = 0; j < persons; j++) {
      out[j] = results[j * byPerson.width];
      total += out[j];
    }
    return total;
  };
  const after = new Float64Array(persons);
  return {
    update(draw, rng) {
      const { mixture, abilities, logLikelihoods } = draw;
      const curves = curvesOf(settings, draw.items);
      present({ settings, answers, responses }, draw);
      const ofAnswers = weighAnswers(logLikelihoods);
      // The move leaves the items alone, so they may decide.
      if (!grid.fill(curves, gridNodes(curves, settings.base, mostAnswers, grid.parts))) return;
      const field = { grid, persons, base: settings.base, concentration: mixture.concentration };
      const atoms = drawVacantAtoms(field, rng);
      const places = mixture.clusters.map((cluster) => {
        const mass = drawGamma(rng, cluster.size);
        return mass > LEAST_MASS ? atoms.push(atomOf(field, mass, cluster)) - 1 : -1;
      });
      for (let j = 0; j < persons; j++) seats[j] = places[mixture.labels[j]];
      for (const [pattern, members] of patterns.entries())
        grid.counts[pattern] = members.reduce((count, j) => count + Number(seats[j] >= 0), 0);

      const before = ofAnswers + weighSeating(grid, patterns, atoms, { seats, ranks, abilities });
      const from = measureOf(field, atoms);
      if (!Number.isFinite(before + from.logLikelihood)) return;
      const to = wander(field, from, rng);
      const weight =
        drawSeating(grid, patterns, to.atoms, { seats, ranks, abilities: proposed }, rng) + weighAnswers(after);
      if (!(weight - before > acceptanceLevel(rng))) return;
      abilities.set(proposed);
      logLikelihoods.set(after);
      reseat(mixture, to.atoms, seats);
    },
  };
}
