import type { ExamplePlugin } from '@motes/core';
import { example } from './example.js';

const MODEL = `# Birth and death, after Lowe (2022), who fits the linear noise approximation of this process.
# True values: c1 = 0.5, c2 = 0.55.
# The data are simulated from the jump process with seed 1, the first whose path does not die out.

dynamics jump
boundary reject  # matters only under other dynamics: no jump can go below 0

const sigma = 1
param c1 ~ LogNormal(meanlog = 0, sdlog = 10)
param c2 ~ LogNormal(meanlog = 0, sdlog = 10)

state X = 50

reaction birth: X -> 2 X  @ c1 * X
reaction death: X ->      @ c2 * X

observe y ~ Normal(mean = X, sd = sigma)
`;

const DATA = `time,y
0,50.89
1,49.45
2,50.40
3,48.32
4,53.70
5,52.13
6,54.21
7,42.31
8,63.90
9,53.42
10,53.19
11,47.02
12,39.18
13,38.67
14,30.15
15,31.91
16,26.78
17,18.93
18,17.36
19,31.87
20,24.45
21,20.78
22,26.54
23,25.14
24,24.77
25,23.80
26,22.92
27,18.50
28,23.28
29,18.09
30,20.34
31,18.62
32,21.44
33,25.99
34,18.19
35,18.55
36,12.52
37,16.76
38,26.71
39,26.53
40,24.48
41,24.57
42,27.47
43,22.65
44,24.73
45,29.15
46,21.62
47,14.75
48,16.73
49,18.68
50,13.39
`;

export const birthDeath: ExamplePlugin = example({
  id: 'birth-death',
  summary: 'A linear birth-death jump process, observed with little noise (simulated data)',
  citation: 'Design: Lowe (2022)',
  model: MODEL,
  data: DATA,
});
