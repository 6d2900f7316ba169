import type { ExamplePlugin } from '@motes/core';
import { example } from './example.js';

const MODEL = `# Immigration and death, after Golightly, Bradley, Lowe and Gillespie (2019).
# True values: c1 = 4, c2 = 0.8.
# The data are simulated from the jump process with seed 1.

# The step is part of the model: at 0.2 both rates come out about 8% lower than under the jump process.
dynamics langevin step 0.2
boundary reject  # paths are killed below 0

param c1 ~ LogNormal(meanlog = 0, sdlog = 10)
param c2 ~ LogNormal(meanlog = 0, sdlog = 10)

state X = 500

reaction immigration: -> X  @ c1
reaction death:     X ->    @ c2 * X

observe y = X
`;

const DATA = `time,y
0,500
1,225
2,103
3,46
4,31
5,19
6,14
7,7
8,4
9,4
10,3
11,6
12,7
13,10
14,8
15,1
16,3
17,6
18,7
19,6
20,8
21,7
22,7
23,6
24,3
25,6
26,4
27,2
28,2
29,6
30,5
31,3
32,4
33,7
34,4
35,3
36,5
37,2
38,3
39,8
40,3
41,2
42,3
43,2
44,2
45,6
46,2
47,3
48,4
49,4
50,5
51,4
52,5
53,6
54,3
55,6
56,7
57,6
58,6
59,5
60,11
61,6
62,5
63,6
64,9
65,4
66,3
67,5
68,5
69,5
70,6
71,4
72,5
73,9
74,4
75,3
76,3
77,6
78,4
79,7
80,7
81,4
82,8
83,8
84,12
85,10
86,8
87,5
88,2
89,6
90,7
91,9
92,7
93,7
94,4
95,6
96,7
97,3
98,1
99,1
100,4
`;

export const immigrationDeath: ExamplePlugin = example({
  id: 'immigration-death',
  summary: 'Immigration and death as a diffusion, observed exactly (simulated data)',
  citation: 'Design: Golightly, Bradley, Lowe and Gillespie (2019)',
  model: MODEL,
  data: DATA,
});
