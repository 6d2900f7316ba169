import type { ExamplePlugin, ModelPlugin } from '@motes/core';
import * as v from 'valibot';
import { example, lines, model, WHITAKER } from './plugin.js';

const OPTIONS = v.object({
  structure: v.optional(v.picklist(['sir', 'sirs']), 'sir'),
  reporting: v.optional(v.picklist(['binomial', 'negative-binomial']), 'binomial'),
});

function text({ structure, reporting }: v.InferOutput<typeof OPTIONS>): string {
  const waning = structure === 'sirs';
  return lines(
    `# Oak trees in Richmond Park, London, cleared of processionary moth nests in each year.
# The counts are those of The Royal Parks, and the model and priors those of Whitaker (2025), who fits it with --filter lna-incidence.
time year from 2012
dynamics leap step 0.05
boundary reject

param gamma ~ LogNormal(meanlog = 0, sdlog = 0.5)`,
    waning && 'param kappa ~ LogNormal(meanlog = 0, sdlog = 1)',
    `param sigma_beta ~ LogNormal(meanlog = 1, sdlog = 1)
param rho ~ Uniform(min = 0, max = 1)

state S = 38600
state I = 1400`,
    waning && 'state R = 0',
    `state log_beta = -10

reaction infestation: S -> I @ exp(log_beta) * S * I
reaction removal: I -> ${waning ? 'R ' : ''}@ gamma * I`,
    waning && 'reaction relapse: R -> S @ kappa * R',
    'd log_beta = sigma_beta * dW\n',
    reporting === 'binomial'
      ? 'observe removals ~ Binomial(n = count(removal), p = rho)'
      : 'param phi ~ LogNormal(meanlog = 0, sdlog = 1)\nobserve removals ~ NegBinomial(mean = rho * count(removal), size = 1 / phi)',
  );
}

const DATA = `year,removals
2013,1024
2014,1414
2015,958
2016,540
2017,594
2018,557
2019,587
2020,1029
`;

export const oakMothModel: ModelPlugin = model({
  id: 'oak-moth',
  summary: 'An infestation of trees with a wandering rate, seen through yearly removals',
  citation: WHITAKER,
  options: OPTIONS,
  create: text,
});

export const oakMoth: ExamplePlugin = example({
  id: 'oak-moth',
  summary: 'An SIR model with a wandering rate, fitted to the trees cleared of oak processionary moth in Richmond Park',
  citation: `Counts: The Royal Parks, as printed by ${WHITAKER}, Table 6.2`,
  model: text(v.parse(OPTIONS, {})),
  data: DATA,
  filter: 'lna-incidence',
});
