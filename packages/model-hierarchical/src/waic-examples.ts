import { API_VERSION, type ExamplePlugin } from '@motes/core';
import { GROUPED_DATA, RETURN_DATA } from './waic-data.js';

function example(id: string, summary: string, model: string, data: string): ExamplePlugin {
  return {
    kind: 'example',
    id,
    apiVersion: API_VERSION,
    package: '@motes/model-hierarchical',
    summary: `${summary} (simulated data)`,
    exactness: 'exact',
    citation: 'Hug and Paciorek (2021)',
    model,
    data,
  };
}

const grouped = (
  name: string,
  rest: string,
): string => `# Hug and Paciorek's model ${name}. They state no priors, so these are vague ones.
# The data are simulated from model H, with mu = 2, tau = 0.5 and sigma = 1.

unit group

param mu ~ Normal(mean = 0, sd = 10)
param sigma ~ HalfNormal(sd = 5)
${rest}
`;

const INTERCEPTS = `
effect b ~ Normal(mean = mu, sd = tau)

observe y ~ Normal(mean = b, sd = sigma)`;

const returns = (
  name: string,
  rest: string,
): string => `# Hug and Paciorek's model ${name}. They state no priors, so these are weak ones.
# The data are simulated from model P, with mu = -1.02, phi = 0.95 and sigma = 0.25.

time day from 1

param sigma ~ HalfNormal(sd = 1)
${rest}
`;

const volatility = (phi: string): string => `param mu ~ Normal(mean = 0, sd = 5)
${phi}

state h ~ Normal(mean = mu, sd = sigma / sqrt(1 - phi^2))
next h ~ Normal(mean = mu + phi * (h - mu), sd = sigma)

observe y ~ Normal(mean = 0, sd = exp(h / 2))`;

/** Two sets of three models, each set on one table, for `motes compare`. */
export const waicExamples: readonly ExamplePlugin[] = [
  example(
    'random-intercept',
    '20 groups of 100, each with its own mean',
    grouped('H', `param tau ~ HalfNormal(sd = 5)\n${INTERCEPTS}`),
    GROUPED_DATA,
  ),
  example(
    'random-intercept-narrow',
    'The same groups, with means held close together',
    grouped('F', `const tau = 0.01\n${INTERCEPTS}`),
    GROUPED_DATA,
  ),
  example(
    'random-intercept-pooled',
    'The same groups, with one mean',
    grouped('S', '\nobserve y ~ Normal(mean = mu, sd = sigma)'),
    GROUPED_DATA,
  ),
  example(
    'volatility-persistent',
    '200 returns whose log variance is an autoregression',
    returns('P', volatility('param phi ~ Uniform(min = -1, max = 1)')),
    RETURN_DATA,
  ),
  example(
    'volatility-independent',
    'The same returns, with a new variance each day',
    returns('Z', volatility('const phi = 0')),
    RETURN_DATA,
  ),
  example(
    'volatility-constant',
    'The same returns, with one variance',
    returns('I', '\nobserve y ~ Normal(mean = 0, sd = sigma)'),
    RETURN_DATA,
  ),
];
