import type { Sweep } from '@motes/mcmc';
import { curvesOf, freeAxes, logItemsPrior } from '../items.js';
import type { ItemSpace } from '../space.js';
import { record } from '../summaries/records.js';
import { newtonAbilities, walkAbilities } from './ability-blocks.js';
import type { Block, Draw, Test } from './draw.js';
import { newtonItems } from './item-newton.js';
import { walkConstrainedItems, walkItems } from './item-walks.js';
import { carryClusters, conjugatePopulation } from './population-blocks.js';
import { moveScale } from './scale-moves.js';
import { firstDraw } from './start.js';

function blocksOf(test: Test): Block[] {
  const { sampler, abilities, identification } = test.settings;
  const population = abilities === 'standard' ? [] : [conjugatePopulation(test)];
  if (sampler !== 'newton')
    return [
      identification === 'items' ? walkConstrainedItems(test) : walkItems(test),
      walkAbilities(test),
      ...population,
    ];
  const carried = abilities === 'dirichlet-process' ? [carryClusters(test)] : [];
  return [newtonItems(test), newtonAbilities(test), ...carried, ...population, moveScale(test)];
}

const WORK = { perAnswerInAPass: 2, perPerson: 40, perItem: 2000 };

export function itemSweep(test: Test, space: ItemSpace): Sweep<Draw> {
  const { settings, answers } = test;
  const passes = settings.identification === 'items' ? 3 + freeAxes(settings).length * answers.items : 5;
  return {
    start: (rng) => firstDraw(test, rng),
    blocks: blocksOf(test),
    work:
      WORK.perAnswerInAPass * passes * answers.right.length +
      WORK.perPerson * answers.persons +
      WORK.perItem * answers.items,
    describe({ items, mixture: { clusters, concentration }, logLikelihoods }) {
      const components = clusters.map((cluster) => ({ ...cluster, weight: cluster.size / answers.persons }));
      let logLikelihood = 0;
      for (let j = 0; j < logLikelihoods.length; j++) logLikelihood += logLikelihoods[j];
      return {
        position: space.unconstrain(space.report(curvesOf(settings, items), { components, concentration })),
        logPrior: logItemsPrior(settings, items),
        logLikelihood,
      };
    },
    quantities: ({ mixture }) => [mixture.clusters.length],
    record: (draw, rng) => record(test, draw, rng),
  };
}
