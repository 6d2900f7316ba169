import type { ExamplePlugin, ModelPlugin } from '@motes/core';
import * as v from 'valibot';
import { barren, COMMON, PRIORS, pupCount, recruitment, simulatedExample } from './parts.js';
import { ADULT_COUNTS_DATA, RANDOM_FECUNDITY_DATA, TWO_STATE_DATA } from './simulated-data.js';

interface Variant {
  readonly id: string;
  readonly summary: string;
  /** The statements that give alpha, rho and tau. */
  readonly givens: readonly string[];
  readonly births: string;
  readonly countsAdults: boolean;
  readonly truth: string;
  readonly data: string;
}

interface Start {
  readonly fixedStart: boolean;
}

const RANDOM_START = `draw guess ~ Normal(mean = first, sd = first / sqrt(tau))
draw barren ~ ${barren('P')}
state P = round(max(abs(guess), 1))
state A = P + barren`;

const FIXED_START = `const first_adults = 250
state P = first
state A = first_adults`;

const ADULT_COUNTS = `# The adults are a known bound plus a gamma, whose scale is given with the data.
covariate adult_scale
observe adults_at_least ~ ReflectedGamma(top = A, shape = 12.96, scale = adult_scale)
`;

function modelText({ summary, givens, births, countsAdults }: Variant, { fixedStart }: Start): string {
  return `# ${summary}, after Empacher (2024).
time year from 0
const first = 200  # the pups of year 0, which are not scored

${[PRIORS.survival, ...givens].join('\n')}
param chi ~ Gamma(shape = 4, scale = 800)                    # pups at carrying capacity
let G = alpha * phi_max / (2 * (1 - phi_a)) - 1
require G > 0  # or else the population could never grow to chi pups

${fixedStart ? FIXED_START : RANDOM_START}

draw recruits ~ Binomial(n = P, p = ${recruitment('P', 'chi')})
draw survivors ~ Binomial(n = A, p = phi_a)
next P ~ ${births}
next A = recruits + survivors

observe pups ~ ${pupCount('P')}
${countsAdults ? ADULT_COUNTS : ''}`;
}

const BIRTHS = 'Binomial(n = recruits + survivors, p = alpha)';
const KNOWN = ['const rho = 6', 'const tau = 100'];

const VARIANTS: readonly Variant[] = [
  {
    id: 'grey-seal-2',
    summary: 'Grey seals as pups and adult females',
    givens: [PRIORS.alpha, PRIORS.rho, PRIORS.tau],
    births: BIRTHS,
    countsAdults: false,
    truth: 'phi_max = 0.48, phi_a = 0.9, alpha = 0.8, rho = 6, tau = 100, chi = 2500',
    data: TWO_STATE_DATA,
  },
  {
    id: 'grey-seal-2-adult-counts',
    summary: 'Grey seal pups and adult females, both counted every year',
    givens: [PRIORS.alpha, ...KNOWN],
    births: BIRTHS,
    countsAdults: true,
    truth: 'phi_max = 0.48, phi_a = 0.9, alpha = 0.8, chi = 2500',
    data: ADULT_COUNTS_DATA,
  },
  {
    id: 'grey-seal-2-random-fecundity',
    summary: 'Grey seal pups and adult females, with a fecundity that varies from year to year',
    givens: [
      'const alpha = 0.8  # the mean fecundity',
      'const alpha_sd = 0.1',
      'const concentration = alpha * (1 - alpha) / alpha_sd^2 - 1',
      ...KNOWN,
    ],
    births: 'BetaBinomial(n = recruits + survivors, a = alpha * concentration, b = (1 - alpha) * concentration)',
    countsAdults: true,
    truth: 'phi_max = 0.48, phi_a = 0.9, chi = 2500',
    data: RANDOM_FECUNDITY_DATA,
  },
];

export const twoStageModels: readonly ModelPlugin<Start>[] = VARIANTS.map((variant) => ({
  ...COMMON,
  kind: 'model',
  id: variant.id,
  summary: variant.summary,
  options: v.object({ fixedStart: v.optional(v.boolean(), false) }),
  create: (start) => modelText(variant, start),
}));

export const twoStageExamples: readonly ExamplePlugin[] = VARIANTS.map((variant) =>
  simulatedExample(variant, modelText(variant, { fixedStart: false }), variant.truth, variant.data),
);
