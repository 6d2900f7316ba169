import type { ExamplePlugin, ModelPlugin } from '@motes/core';
import * as v from 'valibot';
import { COMMON, example, ROSATO } from './example.js';

interface Start {
  readonly stationary: boolean;
}

function modelText({ stationary }: Start): string {
  return `# Major earthquakes each year, with a log rate that is an autoregression, after Rosato (2023).
# The thesis has flat priors without bounds, under which a stationary start gives no proper posterior.
time year from 1899
param phi ~ Uniform(min = -1, max = 1)
param sigma ~ Uniform(min = 0, max = 2)
param mu ~ Uniform(min = 5, max = 45)

state x ${stationary ? '~ Normal(mean = 0, sd = sigma / sqrt(1 - phi^2))' : '= 0'}
next x ~ Normal(mean = phi * x, sd = sigma)
observe earthquakes ~ Poisson(mean = mu * exp(x))
`;
}

const ABOUT = { id: 'earthquake-counts', summary: 'Yearly Poisson counts with a wandering rate', citation: ROSATO };

export const earthquakeCounts: ModelPlugin<Start> = {
  ...COMMON,
  ...ABOUT,
  kind: 'model',
  options: v.object({ stationary: v.optional(v.boolean(), false) }),
  create: modelText,
};

export const earthquakeCountsExample: ExamplePlugin = example({
  ...ABOUT,
  model: modelText({ stationary: false }),
  truth: 'phi = 0.88, sigma = 0.15, mu = 18',
  header: 'year,earthquakes',
  first: 1900,
  values: `
    17 22 27 14 18 24 38 16 22 43 30 15 15 17 18 13 10 21 19 8 19 18 9 19 19 15 14 17 10 12 17 17 22 26 15 25 17 22
    12 9 14 17 16 10 15 10 15 15 14 6 12 14 14 18 25 13 8 14 9 10 16 15 13 8 13 8 8 11 13 12 13 13 14 19 21 19 8 13
    12 17 13 11 11 13 9 22 15 20 21 19 16 21 15 20 16 19 18 33 38 32 20 20 26 27 15 19 14 6`,
});
