import type { ExamplePlugin } from '@motes/core';
import { simulatedExample, toPlaces, upTo } from './simulated.js';

const SITES = upTo(97);

export const manySites: ExamplePlugin = simulatedExample({
  id: 'many-sites',
  summary: 'Counts at 97 sites, each with an effect of its own: 100 parameters',
  model: `# Each row is one survey of every site. An effect is written tau * z, which keeps a small tau from forming a funnel.
# True values: mu = 0.2, beta = 0.4, tau = 0.5.
index site = 1..${SITES.length}
covariate effort

param mu ~ Normal(mean = 0, sd = 5)
param beta ~ Normal(mean = 0, sd = 5)
param tau ~ HalfNormal(sd = 1)
param z[site] ~ Normal(mean = 0, sd = 1)

observe seen[site] ~ Poisson(mean = exp(mu + beta * effort + tau * z[site]))
`,
  header: ['effort', ...SITES.map((site) => `seen[${site}]`)],
  rows(source) {
    const effects = SITES.map(() => 0.5 * source.normal());
    return upTo(5).map(() => {
      const effort = toPlaces(source.normal(), 2);
      return [effort, ...effects.map((effect) => source.poisson(Math.exp(0.2 + 0.4 * effort + effect)))];
    });
  },
});
