import type { ExamplePlugin } from '@motes/core';
import { example } from './example.js';

const MODEL = `# Production and degradation, from Warne, Baker and Simpson (2020). True value: k1 = 1.
# The data are their Table D.1: ten independent, simulated draws from the stationary law.
# Rows 1,000 apart stand for that, since the process keeps only exp(-10) of its past over such a gap.
# Under the stationary density itself, the posterior of k1 has mean 1.00528 and sd 0.0317.

dynamics langevin step 1
boundary free  # a state may go below 0, where the hazards read it as 0

const k2 = 0.01
param k1 ~ Uniform(min = 0, max = 2)

state X = 50

reaction production:    -> X  @ k1
reaction degradation: X ->    @ k2 * X

observe y = X
`;

const DATA = `time,y
1000,91.68
2000,101.64
3000,88.13
4000,98.88
5000,96.36
6000,119.59
7000,100.62
8000,105.11
9000,105.30
10000,97.00
`;

export const productionDegradation: ExamplePlugin = example({
  id: 'production-degradation',
  summary: 'Ten stationary draws of a production-degradation diffusion (published simulated data)',
  citation: 'Model and data: Warne, Baker and Simpson (2020), Table D.1',
  model: MODEL,
  data: DATA,
});
