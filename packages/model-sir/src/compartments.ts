import { type ModelPlugin, MotesError } from '@motes/core';
import * as v from 'valibot';
import { lines, model, WHITAKER } from './plugin.js';

type Structure = 'sir' | 'seir' | 'sirs';

const OPTIONS = v.object({
  form: v.optional(v.picklist(['jump', 'leap', 'chain-binomial', 'langevin', 'ode']), 'chain-binomial'),
  observed: v.optional(v.picklist(['prevalence', 'infections', 'onsets', 'removals']), 'infections'),
  reporting: v.optional(v.picklist(['gaussian', 'poisson', 'binomial', 'negative-binomial']), 'negative-binomial'),
  brownian: v.optional(v.picklist(['none', 'beta', 'rho', 'both']), 'none'),
});

type Choices = v.InferOutput<typeof OPTIONS>;

const DYNAMICS: Readonly<Record<Choices['form'], string>> = {
  jump: 'jump',
  leap: 'leap',
  'chain-binomial': 'binomial',
  langevin: 'langevin',
  ode: 'ode',
};

const TRUE_COUNTS: Readonly<Record<Choices['observed'], string>> = {
  prevalence: 'I',
  infections: 'count(infection)',
  onsets: 'count(onset)',
  removals: 'count(removal)',
};

function refuseMismatch(structure: Structure, { form, observed, reporting }: Choices): void {
  if (observed === 'onsets' && structure !== 'seir')
    throw new MotesError('bad-option', `The ${structure} model has no latent stage, and so no onsets.`, {
      hint: 'Use the model seir, or --option observed=infections.',
    });
  if (reporting === 'binomial' && (form === 'langevin' || form === 'ode'))
    throw new MotesError('bad-option', `Binomial reporting needs whole counts, which the form ${form} lacks.`, {
      hint: 'Use another form, or --option reporting=poisson.',
    });
}

function reportingLines({ observed, reporting }: Choices): string[] {
  const count = TRUE_COUNTS[observed];
  const mean = `rho * max(${count}, 0)`;
  return {
    gaussian: ['param sigma ~ HalfCauchy(scale = 10)', `observe cases ~ Normal(mean = rho * ${count}, sd = sigma)`],
    poisson: [`observe cases ~ Poisson(mean = ${mean})`],
    binomial: [`observe cases ~ Binomial(n = ${count}, p = rho)`],
    'negative-binomial': [
      'param dispersion ~ HalfNormal(sd = 0.5)',
      `observe cases ~ NegBinomial(mean = ${mean}, size = 1 / dispersion^2)`,
    ],
  }[reporting];
}

export function compartmentText(structure: Structure, choices: Choices): string {
  refuseMismatch(structure, choices);
  const { form, brownian } = choices;
  const [latent, waning] = [structure === 'seir', structure === 'sirs'];
  const [wandersBeta, wandersRho] = ['beta', 'rho'].map((name) => brownian === name || brownian === 'both');
  const stepped = brownian !== 'none' || (form !== 'jump' && form !== 'ode');
  const rate = (name: string, median: number): string =>
    `param ${name} ~ LogNormal(meanlog = log(${median}), sdlog = 1)`;
  return lines(
    `# The ${structure.toUpperCase()} model. The priors suit rates per day of an acute infection: change them for others.`,
    `dynamics ${DYNAMICS[form]}${stepped ? ' step 0.1' : ''}`,
    form === 'leap' && 'boundary reject',
    'const N = 1000',
    'const I0 = 1',
    latent && 'const E0 = 0',
    rate('beta', 0.7),
    latent && rate('kappa', 0.3),
    rate('gamma', 0.3),
    waning && rate('omega', 0.02),
    'let R0 = beta / gamma',
    `state S = N - I0${latent ? ' - E0' : ''}`,
    latent && 'state E = E0',
    'state I = I0',
    waning && 'state R = 0',
    wandersBeta &&
      'param sigma_beta ~ HalfNormal(sd = 0.2)\nstate log_beta = log(beta)\nd log_beta = sigma_beta * dW_beta',
    `reaction infection: S -> ${latent ? 'E' : 'I'} @ ${wandersBeta ? 'exp(log_beta)' : 'beta'} * S * I / N`,
    latent && 'reaction onset: E -> I @ kappa * E',
    `reaction removal: I -> ${waning ? 'R ' : ''}@ gamma * I`,
    waning && 'reaction waning: R -> S @ omega * R',
    `param ${wandersRho ? 'rho0' : 'rho'} ~ Beta(a = 2, b = 2)`,
    wandersRho && 'param sigma_rho ~ HalfNormal(sd = 0.2)\nstate logit_rho = logit(rho0)',
    wandersRho && 'd logit_rho = sigma_rho * dW_rho\nlet rho = expit(logit_rho)',
    ...reportingLines(choices),
  );
}

export const compartmentModels: readonly ModelPlugin[] = (['sir', 'seir', 'sirs'] as const).map((structure) =>
  model({
    id: structure,
    summary: `The ${structure.toUpperCase()} model, with a choice of dynamics, of what is counted and of how it is reported`,
    citation: WHITAKER,
    options: OPTIONS,
    create: (choices: Choices): string => compartmentText(structure, choices),
  }),
);
