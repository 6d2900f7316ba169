import { API_VERSION, type ExamplePlugin } from '@motes/core';

const MODEL = `# Plague in the village of Eyam, from 18 June to 20 October 1666.
# The counts are Raggett's (1982) reconstruction from the record of deaths, taken as exact.
# The priors are those of Lowe (2022). The exact posterior means are beta = 0.01969 and gamma = 3.218.
time time_months from 0
dynamics jump
boundary reject  # matters only under other dynamics: no jump can go below 0

param beta  ~ LogNormal(meanlog = 0, sdlog = 100)
param gamma ~ LogNormal(meanlog = 0, sdlog = 100)

state S = 254
state I = 7

reaction infection: S -> I  @ beta * S * I
reaction removal:   I ->    @ gamma * I

observe susceptible = S
observe infective = I
`;

const DATA = `time_months,susceptible,infective
0,254,7
0.5,235,14
1,201,22
1.5,153,29
2,121,20
2.5,110,8
3,97,8
4,83,0
`;

export const eyam: ExamplePlugin = {
  kind: 'example',
  id: 'eyam',
  apiVersion: API_VERSION,
  package: '@motes/model-sir',
  summary: 'The jump-process SIR model, fitted to exact counts of the plague at Eyam in 1666',
  exactness: 'exact',
  citation: 'Counts: Raggett (1982), Journal of Applied Statistics 9, as printed by Lowe (2022), Table 6.3',
  model: MODEL,
  data: DATA,
};
