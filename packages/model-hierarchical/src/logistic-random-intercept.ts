import type { ExamplePlugin } from '@motes/core';
import { ALENLOV, simulatedExample, toPlaces, upTo } from './simulated.js';

const COVARIATES = ['age', 'female', 'height', 'xero', 'stunted', 'cosine', 'sine'];
const SLOPES = [-0.035, -0.45, -0.05, 0.6, 0.2, -0.6, -0.17];

export const logisticRandomIntercept: ExamplePlugin = simulatedExample({
  id: 'logistic-random-intercept',
  summary: 'Respiratory infections of 275 children at quarterly visits, with an intercept for each child',
  citation: ALENLOV,
  model: `# The table is simulated, in the layout of the Indonesian study of Sommer, Katz and Tarwotjo (1984).
# True values: intercept = -2.7, the slopes (${SLOPES.join(', ')}), and the variance tau = 1.
unit child
${COVARIATES.map((name) => `covariate ${name}`).join('\n')}

param intercept ~ Normal(mean = 0, sd = 100)
${COVARIATES.map((name) => `param b_${name} ~ Normal(mean = 0, sd = 100)`).join('\n')}
param tau ~ InverseGamma(shape = 1, scale = 1.5)
effect x ~ Normal(mean = 0, sd = sqrt(tau))

let fixed = (intercept + b_age * age + b_female * female + b_height * height + b_xero * xero
  + b_stunted * stunted + b_cosine * cosine + b_sine * sine)
observe infection ~ Bernoulli(p = expit(fixed + x))
`,
  header: ['child', 'infection', ...COVARIATES],
  rows: (source) =>
    upTo(275).flatMap((child) => {
      const intercept = -2.7 + source.normal();
      const [age, female] = [Math.floor(66 * source.uniform()) - 36, source.event(-0.3)];
      const stature = 5 * source.normal();
      return upTo(3 + Math.floor(4 * source.uniform())).map((visit) => {
        const height = Math.round(stature + 2 * source.normal());
        const season = [Math.cos, Math.sin].map((wave) => toPlaces(wave((Math.PI * (visit + child)) / 2), 0));
        const z = [age + 3 * visit, female, height, source.event(-3), Number(height < -5), ...season];
        return [child, source.event(z.reduce((sum, value, j) => sum + value * SLOPES[j], intercept)), ...z];
      });
    }),
});
