import type { ExamplePlugin } from '@motes/core';
import { ALENLOV, simulatedExample, toPlaces, upTo } from './simulated.js';

export const gaussianHierarchy: ExamplePlugin = simulatedExample({
  id: 'gaussian-hierarchy',
  summary: 'A normal mean for each of 30 units, whose posterior is known in closed form',
  citation: ALENLOV,
  model: `# The posterior of theta is normal, with variance v = 1 / (0.1 + 30 / 1.1) and mean v * sum(y) / 1.1.
# True value: theta = 1.
unit id

param theta ~ Normal(mean = 0, sd = sqrt(10))
effect x ~ Normal(mean = theta, sd = sqrt(0.1))

observe y ~ Normal(mean = x, sd = 1)
`,
  header: ['id', 'y'],
  rows: (source) => upTo(30).map((id) => [id, toPlaces(1 + Math.sqrt(1.1) * source.normal(), 3)]),
});
