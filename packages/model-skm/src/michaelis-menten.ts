import type { ExamplePlugin } from '@motes/core';
import { example } from './example.js';

const MODEL = `# Enzyme kinetics, from Warne, Baker and Simpson (2020). True values: k1 = 0.001, k2 = 0.005, k3 = 0.01.
# The data are their simulated Table D.2, which is not quite what they analysed: it prints negative values as 0
# and has a wrong digit. The last ten values of P are left blank here. So the posterior differs from their Table 2.

dynamics langevin step 0.1
boundary free  # a state may go below 0, where the hazards read it as 0

const sigma = 10
param k1 ~ Uniform(min = 0, max = 0.005)
param k2 ~ Uniform(min = 0, max = 0.025)
param k3 ~ Uniform(min = 0, max = 0.05)

state E = 100
state S = 100
state C = 0
state P = 0

reaction binding:   E + S -> C  @ k1 * E * S
reaction unbinding: C -> E + S  @ k2 * C
reaction catalysis: C -> E + P  @ k3 * C

observe y_E ~ Normal(mean = E, sd = sigma)
observe y_S ~ Normal(mean = S, sd = sigma)
observe y_C ~ Normal(mean = C, sd = sigma)
observe y_P ~ Normal(mean = P, sd = sigma)
`;

const DATA = `time,y_E,y_S,y_C,y_P
5,60.84,60.77,42.22,0.00
10,47.21,45.40,62.48,0.00
15,39.53,46.47,54.47,0.00
20,48.64,58.84,59.77,0.00
25,28.99,12.21,60.34,21.60
30,43.53,48.05,61.04,10.04
35,43.78,39.03,57.59,15.78
40,73.16,20.26,67.03,20.71
45,38.40,0.00,50.46,32.32
50,36.84,7.73,64.41,32.34
55,37.87,1.13,64.41,
60,37.62,15.99,49.31,
65,45.81,17.57,53.41,
70,34.28,5.06,62.54,
75,49.84,5.28,55.42,
80,50.68,0.00,42.85,
85,41.92,4.07,43.01,
90,42.47,17.85,62.41,
95,41.36,19.97,37.86,
100,63.29,27.57,38.02,
`;

export const michaelisMenten: ExamplePlugin = example({
  id: 'michaelis-menten',
  summary: 'Michaelis-Menten enzyme kinetics as a diffusion (published simulated data)',
  citation: 'Model and data: Warne, Baker and Simpson (2020), Table D.2',
  model: MODEL,
  data: DATA,
});
