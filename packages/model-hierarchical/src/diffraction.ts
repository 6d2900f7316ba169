import type { ExamplePlugin } from '@motes/core';
import { ALENLOV, type Source, simulatedExample, toPlaces, upTo } from './simulated.js';

/** A draw from the density sinc²(z) / π, by rejection from min(1, 1 / z²). */
function fringe(source: Source): number {
  for (;;) {
    const z = source.uniform() < 0.5 ? source.uniform() : 1 / source.uniform();
    if (source.uniform() < (Math.sin(z) / Math.min(1, z)) ** 2) return source.uniform() < 0.5 ? z : -z;
  }
}

const table = (source: Source): number[][] =>
  upTo(100).map((id) => [id, toPlaces(1 + source.normal() + 0.1 * fringe(source), 4)]);

export const diffraction: ExamplePlugin = simulatedExample({
  id: 'diffraction',
  summary: 'Positions seen through a slit, whose width is hard to tell from their spread',
  citation: ALENLOV,
  model: `# Each position x is seen as y, through the diffraction pattern of a slit.
# True values: mu = 1, sigma = 1, lambda = 0.1.
# The published priors have sdlog = 10. They add a mode with almost no spread, and make a fit very slow.
unit id

param mu ~ Normal(mean = 0, sd = 10)
param sigma ~ LogNormal(meanlog = 0, sdlog = 1)
param lambda ~ LogNormal(meanlog = 0, sdlog = 1)
effect x ~ Normal(mean = mu, sd = sigma)

observe y ~ Diffraction(location = x, scale = lambda)
`,
  header: ['id', 'y'],
  // The first table with a tenth of the exact posterior in each mode, under the published priors.
  rows: (source) => upTo(2).map(() => table(source))[1],
});
