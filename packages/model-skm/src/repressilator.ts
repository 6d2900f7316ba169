import type { ExamplePlugin } from '@motes/core';
import { example } from './example.js';

const MODEL = `# The repressilator, with the reactions and priors of Warne, Baker and Simpson (2020).
# True values: alpha = 1000, alpha0 = 1, beta = 5, n = 2.
# The data are not theirs: they are simulated from this model with seed 1, at times 2, 4, ..., 40 with noise of sd 50.
# Theirs, at times 5, 10, ..., 100 with sd 10, need thousands of particles, and are printed with negative values as 0.
# About 2% of the posterior lies in a long tail of n, above 4.5, so a fit of the default length gives its sd only roughly.
# Fit a copy with --filter optimal-proposal, as the example does.

dynamics langevin step 0.1
boundary free  # a state may go below 0, where the hazards read it as 0

index gene = 1..3
const sigma = 50
const gamma = 1
param alpha ~ Uniform(min = 500, max = 2500)
param alpha0 ~ Uniform(min = 0, max = 10)
param beta ~ Uniform(min = 0, max = 20)
param n ~ Uniform(min = 0, max = 10)

const first[gene] = [2, 1, 3]
state M[gene] = 0
state P[gene] = first[gene]
let repressor[g in gene] = if(g == 1, P[3], P[g - 1])

reaction transcription[gene]: -> M[gene]  @ alpha0 + alpha / (1 + repressor[gene]^n)
reaction translation[gene]:   M[gene] -> M[gene] + P[gene]  @ beta * M[gene]
reaction protein_decay[gene]: P[gene] ->  @ beta * P[gene]
reaction rna_decay[gene]:     M[gene] ->  @ gamma * M[gene]

observe y_M[gene] ~ Normal(mean = M[gene], sd = sigma)
observe y_P[gene] ~ Normal(mean = P[gene], sd = sigma)
`;

const DATA = `time,y_M[1],y_P[1],y_M[2],y_P[2],y_M[3],y_P[3]
2,6.49,24.28,20.39,14.77,67.54,30.66
4,9.59,0.42,42.88,-33.53,38.53,24.34
6,32.60,59.61,222.82,192.25,45.17,-10.60
8,358.71,428.27,0.38,-7.75,58.76,0.69
10,230.29,278.99,8.19,42.70,62.97,67.59
12,50.02,135.52,-33.88,36.06,685.83,643.53
14,-15.81,72.57,20.35,49.24,313.12,334.55
16,-33.19,17.50,455.61,465.87,40.94,121.59
18,-42.72,12.25,643.43,631.15,2.41,4.72
20,-16.97,28.84,55.17,111.20,-28.14,-10.58
22,351.29,281.82,-0.51,17.31,-13.15,-12.72
24,181.37,234.63,13.54,-44.59,53.21,44.56
26,-9.42,108.73,10.18,26.05,705.65,604.68
28,19.77,-32.51,121.83,-9.50,296.49,323.32
30,-11.64,-64.79,806.52,726.94,82.13,53.03
32,55.02,125.19,379.37,542.34,20.83,34.91
34,86.52,71.02,58.60,63.97,57.39,-68.53
36,734.87,758.45,71.69,31.82,9.70,-19.67
38,58.45,81.18,70.84,66.33,286.35,177.03
40,19.99,-15.43,-18.86,41.30,628.42,610.51
`;

export const repressilator: ExamplePlugin = example({
  id: 'repressilator',
  summary:
    'Three genes that repress one another in a ring (simulated data, shorter and noisier than the published set)',
  citation: 'Model and priors: Warne, Baker and Simpson (2020). The data are not their Table D.4',
  model: MODEL,
  filter: 'optimal-proposal',
  data: DATA,
});
