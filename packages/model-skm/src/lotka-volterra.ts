import type { ExamplePlugin } from '@motes/core';
import { example } from './example.js';

const MODEL = `# Predators and prey, after Golightly, Bradley, Lowe and Gillespie (2019).
# True values: c1 = 0.5, c2 = 0.0025, c3 = 0.3.
# The data are simulated from the jump process with seed 1, the first whose path does not die out.

dynamics langevin step 0.2
boundary reject  # paths are killed below 0

const sigma = 10  # the paper has data sets with 1, 5 and 10
param c1 ~ LogNormal(meanlog = 0, sdlog = 10)
param c2 ~ LogNormal(meanlog = 0, sdlog = 10)
param c3 ~ LogNormal(meanlog = 0, sdlog = 10)

state prey = 100
state predators = 100

reaction birth:     prey -> 2 prey  @ c1 * prey
reaction predation: prey + predators -> 2 predators  @ c2 * prey * predators
reaction death:     predators ->  @ c3 * predators

observe y_prey ~ Normal(mean = prey, sd = sigma)
observe y_predators ~ Normal(mean = predators, sd = sigma)
`;

const DATA = `time,y_prey,y_predators
0,108.92,93.39
1,119.69,91.97
2,160.88,105.68
3,184.48,120.76
4,243.98,134.19
5,225.86,202.75
6,222.81,284.14
7,137.19,337.32
8,112.71,318.02
9,100.38,301.18
10,60.52,274.67
11,58.65,244.31
12,20.41,204.20
13,40.53,168.26
14,62.28,149.36
15,48.39,131.74
16,48.04,95.41
17,56.71,94.34
18,71.56,62.83
19,89.97,66.96
20,131.32,66.37
21,196.59,93.47
22,251.49,123.41
23,273.67,181.34
24,245.55,261.78
25,172.13,367.66
26,125.87,398.37
27,65.63,349.00
28,47.00,308.60
29,26.26,246.39
30,14.18,197.03
31,43.05,171.82
32,40.44,148.81
33,65.42,137.46
34,63.46,109.90
35,69.90,134.49
36,99.85,116.38
37,131.01,137.92
38,181.21,158.37
39,205.56,145.87
40,216.18,203.00
41,198.43,284.91
42,135.22,324.49
43,102.41,315.97
44,67.89,312.02
45,35.31,253.54
46,58.00,196.53
47,68.31,189.39
48,72.22,152.69
49,73.72,106.34
50,71.70,118.33
`;

export const lotkaVolterra: ExamplePlugin = example({
  id: 'lotka-volterra',
  summary: 'Predators and prey as a diffusion, with known noise (simulated data)',
  citation: 'Design: Golightly, Bradley, Lowe and Gillespie (2019)',
  model: MODEL,
  data: DATA,
});
