import { API_VERSION, type MethodPlugin } from '@motes/core';
import { randomWalk } from './random-walk.js';

const common = {
  kind: 'method',
  apiVersion: API_VERSION,
  package: '@motes/mcmc',
  exactness: 'exact',
  create: randomWalk,
} as const;

export const mcmcPlugins: readonly MethodPlugin[] = [
  {
    ...common,
    id: 'mh',
    summary: 'Random-walk Metropolis-Hastings on a likelihood that is known',
    likelihood: 'known',
    citation: 'Haario, Saksman and Tamminen (2001), Bernoulli 7, 223–242',
  },
  {
    ...common,
    id: 'pmmh',
    summary: 'Particle marginal Metropolis-Hastings: a random walk on an unbiased estimate of the likelihood',
    likelihood: 'estimated',
    citation: 'Andrieu, Doucet and Holenstein (2010), Journal of the Royal Statistical Society B 72, 269–342',
  },
];
