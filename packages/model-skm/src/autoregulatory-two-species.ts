import type { ExamplePlugin } from '@motes/core';
import { example } from './example.js';

const MODEL = `# An autoregulatory network, after Golightly, Bradley, Lowe and Gillespie (2019).
# True values: c1 = 10, c2 = 0.1, c3 = 0.1, c4 = 0.7, c5 = 0.008, and so growth = 0.667.
# The data are simulated from the jump process with seed 1.
# They rise from 0 to 7 at time 73, which unguided leaps almost never do: the filter needs a bridge.
# X1 is never seen, so the data cannot tell c3 from 0, and its log keeps the long tail of its prior.

dynamics leap step 0.2
boundary reject  # paths are killed below 0

param c1 ~ Gamma(shape = 10, rate = 1)
param c2 ~ Gamma(shape = 0.1, rate = 0.1)
param c3 ~ Gamma(shape = 0.1, rate = 0.1)
param c4 ~ Gamma(shape = 0.1, rate = 0.1)

# c5 is Gamma(shape = 0.1, rate = 0.1) too, whatever c1 and c3 are. But the data fix only its product with the level of X1,
# which is a bent ridge. So the chains move that product, under the prior that it inherits.
let level = c1 / (c3 + 0.02)  # roughly; the 0.02 is for an X1 that is still rising when the data end
param growth ~ Gamma(shape = 0.1, rate = 0.1 / level)
let c5 = growth / level

state X1 = 5
state X2 = 5

reaction -> X1  @ c1
reaction -> X2  @ c2
reaction X1 ->  @ c3 * X1
reaction X2 ->  @ c4 * X2
reaction X1 + X2 -> 2 X2  @ c5 * X1 * X2

observe y = X2
`;

const DATA = `time,y
0,5
1,4
2,3
3,0
4,0
5,0
6,0
7,0
8,1
9,0
10,0
11,0
12,0
13,0
14,0
15,0
16,0
17,0
18,0
19,0
20,0
21,0
22,0
23,0
24,0
25,0
26,0
27,0
28,0
29,0
30,0
31,0
32,0
33,1
34,0
35,1
36,3
37,1
38,2
39,6
40,3
41,3
42,3
43,1
44,3
45,1
46,1
47,1
48,1
49,0
50,0
51,0
52,0
53,2
54,1
55,0
56,0
57,0
58,0
59,0
60,0
61,0
62,0
63,0
64,0
65,0
66,0
67,1
68,2
69,1
70,1
71,1
72,0
73,7
74,10
75,7
76,5
77,2
78,4
79,5
80,2
81,1
82,1
83,1
84,0
85,0
86,1
87,0
88,0
89,0
90,1
91,0
92,0
93,0
94,0
95,0
96,0
97,0
98,0
99,0
100,0
`;

export const autoregulatoryTwoSpecies: ExamplePlugin = example({
  id: 'autoregulatory-two-species',
  summary: 'A network of two species by Poisson leaps, with one observed exactly (simulated data)',
  citation: 'Design: Golightly, Bradley, Lowe and Gillespie (2019)',
  model: MODEL,
  data: DATA,
});
