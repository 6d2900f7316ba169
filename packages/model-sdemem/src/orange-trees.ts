import type { Plugin } from '@motes/core';
import { normalsFrom, simulatedExample, WHITAKER } from './growth-data.js';

const MODEL = `# Each tree's girth grows logistically, with noise, to a limit and at a pace of its own (Whitaker and others 2017).
# The example's true values: phi1 = 195, phi2 = 350, sigma1 = 25, sigma2 = 52.5, sigma = 0.08.
# The noise that its table happened to draw is larger, as if sigma were 0.089.
time day from 0
unit tree
dynamics euler step 10
boundary reject

param phi1 ~ HalfNormal(sd = 100)
param phi2 ~ HalfNormal(sd = 100)
param sigma1 ~ Gamma(shape = 2, scale = 25)
param sigma2 ~ Gamma(shape = 2, scale = 50)
param sigma ~ HalfNormal(sd = 0.5)

effect asymptote ~ Normal(mean = phi1, sd = sigma1)
effect timescale ~ Normal(mean = phi2, sd = sigma2)

state x = 30
domain x in [0, inf]
d x = x * (asymptote - x) * (1 / (asymptote * timescale)) * dt + sigma * sqrt(x) * dW
observe girth = x
`;

const TREES = 25;

function rows(): (string | number)[][] {
  const normal = normalsFrom(2017);
  const table: (string | number)[][] = [['tree', 'day', 'girth']];
  for (let tree = 1; tree <= TREES; tree++) {
    const [asymptote, timescale] = [195 + 25 * normal(), 350 + 52.5 * normal()];
    for (let day = 10, x = 30; day <= 1500; day += 10) {
      x += (10 * x * (asymptote - x)) / (asymptote * timescale) + 0.08 * Math.sqrt(10 * x) * normal();
      if (day % 100 === 0) table.push([tree, day, x.toFixed(2)]);
    }
  }
  return table;
}

export const orangePlugins: readonly Plugin[] = [
  {
    ...WHITAKER,
    kind: 'model',
    id: 'orange-growth',
    summary: 'Logistic growth as a diffusion, with a limit and a time scale for each tree',
    create: () => MODEL,
  },
  simulatedExample(
    'orange-trees',
    `The girths of ${TREES} trees that grow as diffusions with effects of their own`,
    MODEL,
    rows,
  ),
];
