import type { ExamplePlugin } from '@motes/core';
import { ALENLOV, simulatedExample, toPlaces, upTo } from './simulated.js';

const BETA = [-1.1671, 2.4665, -0.1918, -1.008, 0.6212, 0.6524, 1.541, 0.2653];

export const mixtureGlmm: ExamplePlugin = simulatedExample({
  id: 'mixture-glmm',
  summary: 'Logistic regression whose 500 random intercepts come from a mixture of two normals',
  citation: ALENLOV,
  model: `# The data say little of the precisions, so the mixture has narrower priors than the published ones. Its means are ordered.
# True values: beta = (${BETA.join(', ')}),
# mu1 = 0, mu2 = 3, lambda1 = 10, lambda2 = 3, w = 0.8.
unit id
index j = 1..8
covariate z[j]

param beta[j] ~ Normal(mean = 0, sd = 10)
param mu1 ~ Normal(mean = 0, sd = 2)
param mu2 ~ Normal(mean = 2, sd = 2) in [mu1, inf]
param lambda1 ~ LogNormal(meanlog = 1.5, sdlog = 0.5)
param lambda2 ~ LogNormal(meanlog = 1.5, sdlog = 0.5)
param w ~ Beta(a = 2, b = 2)
effect x ~ NormalMixture(weight = w, mean1 = mu1, sd1 = 1 / sqrt(lambda1), mean2 = mu2, sd2 = 1 / sqrt(lambda2))

observe y ~ Bernoulli(p = expit(x + sum(k in j, beta[k] * z[k])))
`,
  header: ['id', 'y', ...upTo(8).map((j) => `z[${j}]`)],
  rows: (source) =>
    upTo(500).flatMap((id) => {
      const x = source.uniform() < 0.8 ? source.normal() / Math.sqrt(10) : 3 + source.normal() / Math.sqrt(3);
      return upTo(6).map(() => {
        const z = BETA.map(() => toPlaces(source.normal(), 2));
        return [id, source.event(z.reduce((sum, value, j) => sum + value * BETA[j], x)), ...z];
      });
    }),
});
