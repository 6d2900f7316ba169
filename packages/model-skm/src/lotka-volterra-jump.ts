import type { ExamplePlugin } from '@motes/core';
import { example } from './example.js';

const MODEL = `# Predators and prey, after Sherlock, Golightly and Henderson (2017).
# True values: nu1 = 1, nu2 = 0.005, nu3 = 0.6, sigma1 = 8, sigma2 = 8.
# The data are simulated from the jump process with seed 1, the first whose path does not die out.

dynamics jump
boundary reject  # matters only under other dynamics: no jump can go below 0

param nu1 ~ LogUniform(min = exp(-8), max = exp(8))
param nu2 ~ LogUniform(min = exp(-8), max = exp(8))
param nu3 ~ LogUniform(min = exp(-8), max = exp(8))
param sigma1 ~ LogUniform(min = exp(-8), max = exp(8))
param sigma2 ~ LogUniform(min = exp(-8), max = exp(8))

state prey = 71
state predators = 79

reaction birth:     prey -> 2 prey  @ nu1 * prey
reaction predation: prey + predators -> 2 predators  @ nu2 * prey * predators
reaction death:     predators ->  @ nu3 * predators

observe y_prey ~ Normal(mean = prey, sd = sigma1)
observe y_predators ~ Normal(mean = predators, sd = sigma2)
`;

const DATA = `time,y_prey,y_predators
1,132.92,75.93
2,288.03,68.19
3,360.03,279.64
4,94.73,539.83
5,15.12,374.58
6,13.49,217.34
7,36.03,124.01
8,27.67,85.82
9,91.80,61.15
10,147.87,85.48
11,236.93,112.60
12,223.48,302.07
13,135.74,376.69
14,64.28,318.75
15,41.13,234.20
16,36.92,131.12
17,91.21,101.20
18,136.62,101.45
19,201.00,114.17
20,263.09,232.06
21,115.74,404.49
22,42.72,321.52
23,34.98,211.33
24,28.72,159.09
25,31.40,101.12
26,47.95,71.20
27,117.90,70.64
28,284.09,60.66
29,492.76,191.17
30,151.29,658.53
31,14.09,519.49
32,1.35,302.19
33,5.67,195.39
34,20.77,96.10
35,23.02,43.14
36,15.45,21.36
37,47.36,23.60
38,121.89,13.15
39,309.72,26.27
40,652.27,78.90
41,182.56,871.50
42,5.76,610.83
43,4.19,356.26
44,-6.77,199.46
45,-7.11,123.41
46,-0.28,57.68
47,-1.96,21.57
48,25.38,21.43
49,51.87,-1.24
50,120.89,2.29
`;

export const lotkaVolterraJump: ExamplePlugin = example({
  id: 'lotka-volterra-jump',
  summary: 'Predators and prey as a jump process, with unknown noise (simulated data)',
  citation: 'Design: Sherlock, Golightly and Henderson (2017)',
  model: MODEL,
  data: DATA,
});
