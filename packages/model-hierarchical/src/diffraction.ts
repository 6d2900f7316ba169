import type { ExamplePlugin } from '@motes/core';
import { ALENLOV, type Source, simulatedExample, toPlaces, upTo } from './simulated.js';

/** A draw from the density sinc²(z) / π, by rejection from min(1, 1 / z²). */
function fringe(source: Source): number {
  for (;;) {
    const z = source.uniform() < 0.5 ? source.uniform() : 1 / source.uniform();
    if (source.uniform() < (Math.sin(z) / Math.min(1, z)) ** 2) return source.uniform() < 0.5 ? z : -z;
  }
}

export const diffraction: ExamplePlugin = simulatedExample({
  id: 'diffraction',
  summary: 'Positions seen through a slit, whose fringes give the posterior several modes',
  citation: ALENLOV,
  model: `# Each position x is seen as y, through the diffraction pattern of a slit.
# True values: mu = 1, sigma = 1, lambda = 0.1.
unit id

param mu ~ Normal(mean = 0, sd = 10)
param sigma ~ LogNormal(meanlog = 0, sdlog = 10)
param lambda ~ LogNormal(meanlog = 0, sdlog = 10)
effect x ~ Normal(mean = mu, sd = sigma)

observe y ~ Diffraction(location = x, scale = lambda)
`,
  header: ['id', 'y'],
  rows: (source) => upTo(100).map((id) => [id, toPlaces(1 + source.normal() + 0.1 * fringe(source), 4)]),
});
