import type { ExamplePlugin } from '@motes/core';
import { COMMON } from './plugins.js';
import { FIRST_COUNTS, SURVEYS } from './survey-data.js';

const MODEL = `# British grey seals in four regions, 1984 to 2010: the complete model of Empacher (2024).
# Data: the Sea Mammal Research Unit, as printed in that thesis (CC BY-NC 4.0). The licence of Motes does not cover them.
# x[r, 0] are pups, x[r, 1..5] females by age, and x[r, 6] breeding females.
time year from 1984
index r = [north_sea, inner_hebrides, outer_hebrides, orkney]
const first[r] = [${FIRST_COUNTS.join(', ')}]  # the pups of 1984, which are not scored
const chi_scale[r] = [5000, 1250, 3750, 10000]

param phi_max ~ Beta(a = 2.87, b = 1.78)
param phi_a ~ Beta(a = 1.6, b = 1.2, min = 0.8, max = 0.97)
param alpha ~ Beta(a = 2, b = 1.5, min = 0.6, max = 1)
param rho ~ Gamma(shape = 4, scale = 2.5)
param tau ~ Gamma(shape = 2.1, scale = 66.67)
param omega ~ ShiftedGamma(bottom = 1.6, shape = 28.08, scale = 0.0037)
param chi[r] ~ Gamma(shape = 4, scale = chi_scale[r])
let G = alpha * phi_max * phi_a^5 / (2 * (1 - phi_a)) - 1
require G > 0

draw guess[r] ~ Normal(mean = first[r], sd = first[r] / sqrt(tau))
draw spread[r] ~ Uniform(min = max(guess[r], 1) / 1.3, max = 1.3 * max(guess[r], 1))
draw barren[r] ~ NegBinomial(mean = x[r, 0] * (1 - alpha) / alpha, size = x[r, 0])
state x[r, 0] = round(spread[r])
state x[r, 1] ~ Binomial(n = x[r, 0], p = phi_max / 2 / (1 + G * (first[r] / chi[r])^rho))
state x[r, k in 2..5] ~ Binomial(n = x[r, k - 1], p = phi_a)
state x[r, 6] = x[r, 0] + barren[r]

draw breeding[r] ~ Binomial(n = x[r, 5] + x[r, 6], p = phi_a)
next x[r, 0] ~ Binomial(n = breeding[r], p = alpha)
next x[r, 1] ~ Binomial(n = x[r, 0], p = phi_max / 2 / (1 + G * exp(rho * (log(x[r, 0]) - log(chi[r])))))
next x[r, k in 2..5] ~ Binomial(n = x[r, k - 1], p = phi_a)
next x[r, 6] = breeding[r]

observe pups[r] ~ Normal(mean = x[r, 0], sd = x[r, 0] / sqrt(tau))
# The independent estimate: all seals aged 1 or more are this bound plus a gamma.
observe adults_at_least ~ ReflectedGamma(top = omega * sum(i in r, k in 1..6, x[i, k]), shape = 12.96, scale = 2719.38)
`;

export const greySealExample: ExamplePlugin = {
  ...COMMON,
  kind: 'example',
  id: 'grey-seal',
  summary: 'British grey seals in four regions and seven age classes, fitted to the pup counts of 1985 to 2010',
  citation: `Counts: the Sea Mammal Research Unit. Model and tables: ${COMMON.citation}`,
  model: MODEL,
  data: SURVEYS,
};
