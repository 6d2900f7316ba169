import type { ExamplePlugin, ModelPlugin } from '@motes/core';
import * as v from 'valibot';
import { barren, COMMON, PRIORS, pupCount, recruitment, simulatedExample } from './parts.js';
import { SEVEN_STATE_DATA } from './simulated-data.js';
import { FIRST_COUNTS, SURVEYS } from './survey-data.js';

const DISPERSION = 1.3;
const dispersionOption = v.optional(v.pipe(v.number(), v.finite(), v.minValue(1)), DISPERSION);

/** Seven age classes, in each region of the index `r` or in a single region. */
function population(regional: boolean, dispersion: number): string {
  const r = regional ? '[r]' : '';
  const x = (age: number | string): string => `x[${regional ? 'r, ' : ''}${age}]`;
  const guess = `max(guess${r}, 1)`;
  const spread = `draw spread${r} ~ Uniform(min = ${guess} / ${dispersion}, max = ${dispersion} * ${guess})\n`;
  return `let G = alpha * phi_max * phi_a^5 / (2 * (1 - phi_a)) - 1
require G > 0  # or else the population could never grow to chi pups

# ${x(0)} are pups, ${x('1..5')} females by age, and ${x(6)} breeding females.
draw guess${r} ~ Normal(mean = first${r}, sd = first${r} / sqrt(tau))
${dispersion > 1 ? spread : ''}draw barren${r} ~ ${barren(x(0))}
state ${x(0)} = round(${dispersion > 1 ? `spread${r}` : guess})
state ${x(1)} ~ Binomial(n = ${x(0)}, p = ${recruitment(`first${r}`, `chi${r}`)})
state ${x('k in 2..5')} ~ Binomial(n = ${x('k - 1')}, p = phi_a)
state ${x(6)} = ${x(0)} + barren${r}

draw breeding${r} ~ Binomial(n = ${x(5)} + ${x(6)}, p = phi_a)
next ${x(0)} ~ Binomial(n = breeding${r}, p = alpha)
next ${x(1)} ~ Binomial(n = ${x(0)}, p = ${recruitment(x(0), `chi${r}`)})
next ${x('k in 2..5')} ~ Binomial(n = ${x('k - 1')}, p = phi_a)
next ${x(6)} = breeding${r}

observe pups${r} ~ ${pupCount(x(0))}
`;
}

const SHARED_PRIORS = [PRIORS.survival, PRIORS.alpha, PRIORS.rho, PRIORS.tau].join('\n');

const OMEGA = 'param omega ~ ShiftedGamma(bottom = 1.6, shape = 28.08, scale = 0.0037)  # all adults per female\n';

const INDEPENDENT_ESTIMATE = `# The independent estimate: all seals aged 1 or more are this bound plus a gamma.
observe adults_at_least ~ ReflectedGamma(top = omega * sum(i in r, k in 1..6, x[i, k]), shape = 12.96, scale = 2719.38)
`;

interface CompleteOptions {
  readonly dispersion: number;
  readonly independentEstimate: boolean;
}

function completeModel({ dispersion, independentEstimate }: CompleteOptions): string {
  return `# British grey seals in four regions, 1984 to 2010: the complete model of Empacher (2024).
# Counts: the Sea Mammal Research Unit, as printed in that thesis (CC BY-NC 4.0). The licence of Motes does not cover them.
time year from 1984
index r = [north_sea, inner_hebrides, outer_hebrides, orkney]
const first[r] = [${FIRST_COUNTS.join(', ')}]  # the pups of 1984, which are not scored
const chi_scale[r] = [5000, 1250, 3750, 10000]

${SHARED_PRIORS}
${independentEstimate ? OMEGA : ''}param chi[r] ~ Gamma(shape = 4, scale = chi_scale[r])        # pups at carrying capacity
${population(true, dispersion)}${independentEstimate ? INDEPENDENT_ESTIMATE : ''}`;
}

export const greySeal: ModelPlugin<CompleteOptions> = {
  ...COMMON,
  kind: 'model',
  id: 'grey-seal',
  summary: 'British grey seals in four regions and seven age classes',
  options: v.object({ dispersion: dispersionOption, independentEstimate: v.optional(v.boolean(), true) }),
  create: completeModel,
};

export const greySealExample: ExamplePlugin = {
  ...COMMON,
  kind: 'example',
  id: greySeal.id,
  summary: `${greySeal.summary}, fitted to the pup counts of 1985 to 2010`,
  citation: `Counts: the Sea Mammal Research Unit. Model and tables: ${COMMON.citation}`,
  model: completeModel({ dispersion: DISPERSION, independentEstimate: true }),
  data: SURVEYS,
};

function sevenStateModel({ dispersion }: { readonly dispersion: number }): string {
  return `# Grey seals in one region, like the Inner Hebrides, after Empacher (2024).
time year from 0
const first = 1332  # the pups of year 0, which are not scored

${SHARED_PRIORS}
param chi ~ Gamma(shape = 4, scale = 1250)                   # pups at carrying capacity
${population(false, dispersion)}`;
}

export const greySeal7: ModelPlugin<{ dispersion: number }> = {
  ...COMMON,
  kind: 'model',
  id: 'grey-seal-7',
  summary: 'Grey seals in one region and seven age classes',
  options: v.object({ dispersion: dispersionOption }),
  create: sevenStateModel,
};

export const greySeal7Example: ExamplePlugin = simulatedExample(
  greySeal7,
  sevenStateModel({ dispersion: DISPERSION }),
  'phi_max = 0.48, phi_a = 0.95, alpha = 0.9, rho = 5.95, tau = 112, chi = 3110',
  SEVEN_STATE_DATA,
);
