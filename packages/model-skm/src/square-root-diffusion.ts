import type { ExamplePlugin } from '@motes/core';
import { example } from './example.js';

const MODEL = `# The diffusion limit of birth and death, after Golightly and Sherlock (2022).
# True values: theta1 = 0.05, theta2 = 0.06.
# The data are simulated from this model with seed 1, the first whose path does not die out.

dynamics euler step 0.2
boundary reject  # paths are killed below 0

const sigma = 1  # the paper has data sets with 1 and 5
param theta1 ~ LogNormal(meanlog = 0, sdlog = 10)
param theta2 ~ LogNormal(meanlog = 0, sdlog = 10)

state X = 25
domain X in [0, inf]

d X = (theta1 - theta2) * X * dt + sqrt((theta1 + theta2) * X) * dW

observe y ~ Normal(mean = X, sd = sigma)
`;

const DATA = `time,y
0,25.89
1,24.74
2,28.28
3,26.53
4,25.62
5,25.27
6,23.39
7,20.17
8,22.04
9,21.03
10,21.35
11,19.94
12,19.83
13,23.63
14,23.03
15,21.30
16,23.54
17,20.53
18,22.17
19,20.79
20,21.63
21,19.79
22,20.33
23,19.19
24,20.49
25,18.49
26,21.37
27,19.51
28,21.84
29,20.79
30,17.01
31,17.54
32,17.17
33,18.02
34,14.59
35,12.34
36,14.54
37,12.33
38,12.29
39,8.35
40,7.88
41,7.17
42,7.85
43,5.26
44,5.37
45,7.04
46,7.30
47,9.91
48,7.26
49,8.55
50,6.41
51,5.63
52,5.94
53,8.24
54,8.31
55,9.38
56,10.66
57,8.68
58,11.49
59,8.18
60,10.46
61,6.95
62,8.96
63,9.07
64,8.49
65,6.95
66,5.73
67,5.51
68,7.39
69,5.34
70,5.21
71,6.18
72,3.60
73,4.14
74,4.24
75,3.58
76,4.15
77,4.77
78,3.77
79,5.87
80,3.81
81,3.86
82,4.75
83,3.26
84,5.62
85,3.75
86,3.79
87,2.95
88,2.81
89,6.80
90,2.16
91,4.14
92,4.95
93,1.34
94,3.53
95,3.16
96,4.50
97,3.12
98,3.90
99,3.78
100,1.83
`;

export const squareRootDiffusion: ExamplePlugin = example({
  id: 'square-root-diffusion',
  summary: 'A square-root diffusion, observed with little noise (simulated data)',
  citation: 'Design: Golightly and Sherlock (2022)',
  model: MODEL,
  data: DATA,
});
