import type { ExamplePlugin } from '@motes/core';
import { example } from './example.js';

const MODEL = `# Schlögl's bistable network, from Warne, Baker and Simpson (2020).
# True values: k1 = 0.18, k2 = 0.00025, k3 = 2200, k4 = 37.5. The stable states are then near 99 and 404.
# The data are their simulated Table D.3, which rounds what they analysed.
# k3 and k4 have a second, lower mode near 4000 and 70, with a fifth of the posterior. About 0.5% more lies on a thin
# ridge, with k1 under 0.12 and k3 near 5000, which a fit of the default length can miss.
# Fit a copy with --filter optimal-proposal, as the example does: most of the noise in X comes from the last step.

# The step is the paper's, and far too coarse: at the true values the log-likelihood is -99.85,
# against -91.79 with step 0.01 and -91.73 under the jump process.
dynamics langevin step 0.1
boundary free  # a state may go below 0, where the hazards read it as 0

const sigma = 10
param k1 ~ Uniform(min = 0, max = 0.54)
param k2 ~ Uniform(min = 0, max = 0.00075)
param k3 ~ Uniform(min = 0, max = 6600)
param k4 ~ Uniform(min = 0, max = 112.5)

state X = 0

# A hazard is 0 as soon as one of its factors is.
let pairs = X * max(X - 1, 0)

# The four reactions are 2 X -> 3 X (k1), 3 X -> 2 X (k2), -> X (k3) and X -> (k4).
# Joining those that change X alike gives the same process, for half the random numbers.
reaction up:   -> X  @ k1 * pairs + k3
reaction down: X ->  @ k2 * pairs * max(X - 2, 0) + k4 * X

observe y ~ Normal(mean = X, sd = sigma)
`;

const DATA = `time,y
12.5,134.99
25,95.83
37.5,370.91
50,94.15
62.5,470.12
75,108.17
87.5,111.20
100,59.54
112.5,99.74
125,347.01
137.5,92.66
150,377.61
162.5,416.85
175,120.85
187.5,361.12
200,282.14
`;

export const schlogl: ExamplePlugin = example({
  id: 'schlogl',
  summary: "Schlögl's bistable network as a diffusion (published simulated data)",
  citation: 'Model and data: Warne, Baker and Simpson (2020), Table D.3',
  model: MODEL,
  filter: 'optimal-proposal',
  data: DATA,
});
