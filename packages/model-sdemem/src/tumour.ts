import { API_VERSION, type ExamplePlugin, type ModelPlugin, type Plugin } from '@motes/core';
import { CONTROL_VOLUMES, TREATED_VOLUMES, tumourTable } from './tumour-data.js';

export const TUMOUR_INFO = {
  apiVersion: API_VERSION,
  package: '@motes/model-sdemem',
  citation: 'Picchini and Forman (2019), Journal of the Royal Statistical Society C 68, 887–913',
} as const;

const GROWTH = `# The data have a row for each mouse and day, with the volume then and the initial volume.
unit mouse
time day from 0
covariate initial unit
# Rates are per this many days.
const span = 39
# The logs of the volumes are Brownian motions, so one step crosses any gap exactly.
dynamics euler step 1000

param beta ~ LogNormal(meanlog = 0.7, sdlog = 0.6)
param gamma ~ InverseGamma(shape = 5, scale = 7)
param sigma_beta ~ InverseGamma(shape = 4, scale = 2)
param sigma ~ InverseGamma(shape = 2, scale = 1)
effect growth ~ Normal(mean = beta, sd = sigma_beta)
d log_growing = growth / span * dt + gamma / sqrt(span) * dW
`;

const ONE_COMPARTMENT = `# Untreated tumours, each growing at a rate of its own.
${GROWTH}
state log_growing = log(initial)
observe volume ~ LogNormal(meanlog = log_growing, sdlog = sigma)
`;

const TWO_COMPARTMENTS = `# Treated tumours: a share of each is killed and shrinks away, while the rest grows.
${GROWTH}
param delta ~ LogNormal(meanlog = 0.7, sdlog = 0.6)
param alpha ~ Normal(mean = 0.6, sd = 0.2) in [0, 1]
param tau ~ InverseGamma(shape = 5, scale = 7)
param sigma_delta ~ InverseGamma(shape = 4, scale = 2)
param sigma_alpha ~ InverseGamma(shape = 5, scale = 1.5)
effect decay ~ Normal(mean = delta, sd = sigma_delta)
effect share ~ Normal(mean = alpha, sd = sigma_alpha) in [0, 1]
d log_killed = -decay / span * dt + tau / sqrt(span) * dW2

state log_growing = log((1 - share) * initial)
state log_killed = log(share * initial)
observe volume ~ LogNormal(meanlog = log(exp(log_growing) + exp(log_killed)), sdlog = sigma)
`;

function withExample(id: string, summary: string, text: string, data: string): [ModelPlugin, ExamplePlugin] {
  const info = { ...TUMOUR_INFO, id, exactness: 'exact' } as const;
  return [
    { ...info, kind: 'model', summary, create: () => text },
    { ...info, kind: 'example', summary: `${summary} (simulated data)`, model: text, data },
  ];
}

export const tumourPlugins: readonly Plugin[] = [
  ...withExample(
    'tumour-growth',
    'Untreated tumours in mice: one compartment, with a random growth rate',
    ONE_COMPARTMENT,
    tumourTable(CONTROL_VOLUMES),
  ),
  ...withExample(
    'tumour-treatment',
    'Treated tumours in mice: a growing and a dying compartment, with three random effects',
    TWO_COMPARTMENTS,
    tumourTable(TREATED_VOLUMES),
  ),
];
