import type { ExamplePlugin } from '@motes/core';
import { example } from './example.js';

const MODEL = `# The repressilator, from Warne, Baker and Simpson (2020). True values: alpha = 1000, alpha0 = 1, beta = 5, n = 2.
# The data are their simulated Table D.4, which is not quite what they analysed: it prints negative values as 0
# and has a wrong digit. Their own four chains of 145,000 steps did not converge, and a short fit will not:
# the bootstrap filter needs about 10,000 particles here, where they used 400.

dynamics langevin step 0.1
boundary free  # a state may go below 0, where the hazards read it as 0

index gene = 1..3
const sigma = 10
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
5,54.09,45.65,0.00,0.00,20.30,19.87
10,0.00,6.54,498.38,532.66,11.97,46.03
15,303.69,416.10,27.63,2.56,27.58,3.61
20,5.46,17.78,70.33,32.25,213.90,270.08
25,157.54,141.51,44.20,67.96,0.00,7.55
30,0.00,26.29,13.44,0.00,376.09,287.98
35,21.27,4.97,75.85,86.08,6.92,12.58
40,7.88,24.36,0.00,0.00,439.23,413.75
45,0.00,21.30,448.41,562.18,0.00,0.00
50,179.26,264.20,8.83,7.73,323.84,227.21
55,0.00,0.13,66.17,46.77,136.19,197.56
60,277.77,177.32,58.86,67.67,4.53,3.01
65,40.45,24.31,3.03,10.50,135.78,136.12
70,0.00,0.00,608.50,579.68,18.84,8.00
75,222.82,241.58,7.38,9.09,8.62,5.35
80,0.00,19.47,40.98,48.01,146.78,174.83
85,231.91,157.78,61.72,95.46,0.00,0.00
90,58.95,70.00,6.91,13.10,404.93,393.10
95,8.22,6.84,217.20,270.19,26.80,22.28
100,144.86,120.19,0.00,13.40,29.69,8.00
`;

export const repressilator: ExamplePlugin = example({
  id: 'repressilator',
  summary: 'Three genes that repress one another in a ring, which may not converge (published simulated data)',
  citation: 'Model and data: Warne, Baker and Simpson (2020), Table D.4',
  model: MODEL,
  data: DATA,
});
