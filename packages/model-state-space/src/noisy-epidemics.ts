import type { ExamplePlugin } from '@motes/core';
import { example, ROSATO } from './example.js';

const shock = (rate: string): string => `draw shock_${rate} ~ Normal(mean = 0, sd = sqrt(${rate}) / N)`;

const SYNDROMIC = `const b = 0.25
const c = 1.07
const sigma = 0.0012
observe y ~ LogNormal(meanlog = b * i^c, sdlog = sigma)`;

const CLAMP = 'boundary clamp  # a state that the noise takes below 0 is set to 0';

export const sirGaussianNoise: ExamplePlugin = example({
  id: 'sir-gaussian-noise',
  summary: 'An SIR epidemic in proportions, with Gaussian noise and a syndromic signal',
  citation: ROSATO,
  model: `# An SIR epidemic in daily steps, after Rosato (2023) and Sheinson, Niemi and Meiring (2014). The priors are ours.
time day from 0
const N = 5000
param beta ~ LogNormal(meanlog = log(0.3), sdlog = 0.5)
param gamma ~ LogNormal(meanlog = log(0.1), sdlog = 0.5)
param v ~ LogNormal(meanlog = 0, sdlog = 0.25)  # how unevenly people mix

state s = 1 - i
state i = 10 / N
domain s in [0, 1]
domain i in [0, 1]
${CLAMP}

${shock('beta')}
${shock('gamma')}
let infections = beta * i * s^v - shock_beta
next s = s - infections
next i = i + infections - gamma * i + shock_gamma

${SYNDROMIC}
`,
  truth: 'beta = 0.254, gamma = 0.111, v = 1.246',
  header: 'day,y',
  values: `
    1.00014 1.00022 0.99775 1.00006 0.99977 1.00115 1.00220 1.00072 1.00170 1.00138 1.00016 1.00348 1.00493 1.00239
    1.00307 1.00424 1.00259 1.00439 1.00470 1.00539 1.00555 1.01016 1.00645 1.00952 1.01265 1.01021 1.01239 1.01619
    1.01593 1.01916 1.01809 1.02197 1.02292 1.02508 1.02803 1.03044 1.03052 1.03150 1.03375 1.03752 1.03697 1.03795
    1.03855 1.04063 1.03850 1.03853 1.03899 1.03893 1.04160 1.04046 1.03920 1.03584 1.03596 1.03395 1.03132 1.03336
    1.03004 1.02812 1.02857 1.02373 1.02361 1.02263 1.02091 1.02025 1.01992 1.01725 1.01887 1.01610 1.01379 1.01372
    1.00964 1.00919 1.00847 1.01023 1.00873 1.00945 1.00841 1.00735 1.00645 1.00879 1.00696 1.00525 1.00545 1.00530
    1.00566 1.00279 1.00421 1.00476 1.00362 1.00298 1.00250 1.00160 1.00107 1.00275 1.00384 1.00243 1.00130 1.00427
    1.00101 1.00212 1.00196 1.00230 1.00213 1.00131 1.00081 0.99987 1.00008 0.99848 1.00059 1.00098 1.00042 1.00104
    0.99982 0.99948 1.00140 0.99991 0.99916 1.00029 0.99977 0.99884 1.00105 0.99974 1.00120 1.00039 1.00068`,
});

export const seirGaussianNoise: ExamplePlugin = example({
  id: 'seir-gaussian-noise',
  summary: 'An SEIR epidemic in proportions, with Gaussian noise and a syndromic signal',
  citation: ROSATO,
  model: `# An SEIR epidemic in daily steps, after Rosato (2023). We cut the priors of gamma and delta to [0, 1], as they are daily shares.
time day from 0
const N = 5000
param beta ~ HalfNormal(sd = 0.5)
param gamma ~ Normal(mean = 4, sd = 5) in [0, 1]
param delta ~ Normal(mean = 4, sd = 5) in [0, 1]

state s = 1 - e - i
state e ~ Uniform(min = 0.00016, max = 0.00024)
state i ~ Uniform(min = 0.00016, max = 0.00024)
domain s in [0, 1]
domain e in [0, 1]
domain i in [0, 1]
${CLAMP}

${shock('beta')}
${shock('gamma')}
${shock('delta')}
let infections = beta * i * s - shock_beta
let onsets = delta * e - shock_delta
next s = s - infections
next e = e + infections - onsets
next i = i + onsets - gamma * i + shock_gamma

${SYNDROMIC}
`,
  truth: 'beta = 0.254, gamma = 0.111, delta = 0.4',
  header: 'day,y',
  values: `
    0.99996 0.99884 1.00055 0.99843 1.00146 0.99913 0.99828 0.99874 1.00055 1.00133 1.00045 1.00150 1.00069 1.00072
    1.00118 1.00051 1.00183 1.00110 1.00078 1.00146 1.00142 0.99985 1.00331 1.00163 1.00023 1.00156 1.00030 1.00261
    0.99861 1.00111 1.00124 1.00134 1.00084 1.00121 1.00010 1.00252 1.00115 1.00160 1.00323 1.00454 1.00366 1.00200
    1.00463 1.00290 1.00435 1.00437 1.00511 1.00430 1.00719 1.00748 1.00753 1.00762 1.01003 1.00839 1.00878 1.01249
    1.01223 1.01288 1.01393 1.01702 1.01748 1.01787 1.01802 1.02222 1.02012 1.02033 1.02262 1.02453 1.02562 1.02950
    1.02982 1.03121 1.03233 1.03426 1.03289 1.03294 1.03536 1.03545 1.03572 1.03504 1.03511 1.03665 1.03767 1.03492
    1.03586 1.03476 1.03561 1.03475 1.03499 1.03303 1.03249 1.02985 1.02945 1.02623 1.02818 1.02610 1.02403 1.02352
    1.02403 1.02008 1.02172 1.01909 1.01809 1.01543 1.01622 1.01536 1.01408 1.01561 1.01380 1.01204 1.01199 1.01178
    1.01167 1.00870 1.00934 1.00996 1.00836 1.00773 1.00690 1.00593 1.00554 1.00619 1.00632 1.00440 1.00347`,
});

export const sirPoisson: ExamplePlugin = example({
  id: 'sir-poisson',
  summary: 'An SIR epidemic with slight Gaussian noise, seen through Poisson counts of the infected',
  citation: ROSATO,
  model: `# An SIR epidemic in counts, after Rosato (2023), who states no step. The noise is that of equation 3.17, and is slight.
time day from 0
dynamics euler step 0.1
const N = 763
const noise = 1 / N
param beta ~ Gamma(shape = 2, rate = 2)
param gamma ~ Gamma(shape = 2, rate = 2)
let R0 = beta / gamma

state S = N - 1
state I = 1
domain S in [0, inf]
domain I in [0, inf]
${CLAMP}

d S = -beta * S * I / N * dt + noise * sqrt(beta) * dW_beta
d I = (beta * S * I / N - gamma * I) * dt - noise * sqrt(beta) * dW_beta + noise * sqrt(gamma) * dW_gamma
observe infected ~ Poisson(mean = I)
`,
  truth: 'beta = 1.8, gamma = 0.5',
  header: 'day,infected',
  values: `
    3 6 33 91 218 298 234 172 142 89 60 27 27 16 15 5 3 3 4 2`,
});
