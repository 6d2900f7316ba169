import type { Data } from '@motes/core';
import { createProblem, type FitSummary, fit, type Problem } from '@motes/fit';
import { readSeries } from '@motes/io';
import { agrees, rounded } from '../../harness/findings.js';
import { needsData } from '../../harness/needs.js';
import { dataFile } from '../../harness/paths.js';
import type { Finding, Row } from '../../harness/row.js';

const METHODS = ['data-augmentation', 'particle-gibbs'];

/** The 7-state seal model on a small colony, where every sampler mixes. */
const SEALS = `param phi_a ~ Beta(a = 1.6, b = 1.2, min = 0.8, max = 0.97)
param alpha ~ Beta(a = 2, b = 1.5, min = 0.6, max = 1)
param chi ~ Gamma(shape = 4, scale = 15)
param tau ~ Gamma(shape = 2.1, scale = 66.67)
let G = alpha * 0.6 * phi_a^5 / (2 * (1 - phi_a)) - 1
require G > 0
draw guess ~ Normal(mean = 25, sd = 25 / sqrt(tau))
draw spread ~ Uniform(min = max(guess, 2) / 1.3, max = 1.3 * max(guess, 2))
draw barren ~ NegBinomial(mean = x[0] * (1 - alpha) / alpha, size = x[0])
state x[0] = round(spread)
state x[1] ~ Binomial(n = x[0], p = 0.3 / (1 + G * (25 / chi)^6))
state x[k in 2..5] ~ Binomial(n = x[k - 1], p = phi_a)
state x[6] = x[0] + barren
draw breeding ~ Binomial(n = x[5] + x[6], p = phi_a)
next x[0] ~ Binomial(n = breeding, p = alpha)
next x[1] ~ Binomial(n = x[0], p = 0.3 / (1 + G * (x[0] / chi)^6))
next x[k in 2..5] ~ Binomial(n = x[k - 1], p = phi_a)
next x[6] = breeding
observe y ~ Normal(mean = x[0], sd = x[0] / sqrt(tau))`;

/** It often rests on the boundary, where the clamp hides a draw and the noise of two reactions vanishes. */
const LANGEVIN = `param arrival ~ LogNormal(meanlog = 0, sdlog = 0.7)
param change ~ LogNormal(meanlog = 0, sdlog = 0.7)
state A = 1
state B = 0
reaction -> A @ arrival
reaction A -> B @ change * A
reaction B -> @ B
dynamics langevin step 0.5
observe y ~ Normal(mean = B, sd = 0.5)`;

const RESPIRATORY_MEANS = {
  intercept: -2.788,
  b_age: -0.0354,
  b_female: -0.461,
  b_height: -0.0521,
  b_xero: 0.559,
  b_stunted: 0.19,
  b_cosine: -0.614,
  b_sine: -0.173,
  tau: 0.943,
};
const COVARIATES = ['age', 'female', 'height', 'xero', 'stunted', 'cosine', 'sine'];
const RESPIRATORY = `unit child
param intercept ~ Normal(mean = 0, sd = 100)
${COVARIATES.map((name) => `covariate ${name}\nparam b_${name} ~ Normal(mean = 0, sd = 100)`).join('\n')}
param tau ~ InverseGamma(shape = 1, scale = 1.5)
effect x ~ Normal(mean = 0, sd = sqrt(tau))
observe infection ~ Bernoulli(p = expit(x + intercept + ${COVARIATES.map((name) => `b_${name} * ${name}`).join(' + ')}))`;
const VISITS = 'indonesia-respiratory/visits.csv';

const yearly = (y: readonly number[]): Data => ({ time: y.map((_, k) => k + 1), y });

function withCost(finding: Finding, { cpuSeconds, parameters }: FitSummary): Finding {
  const ess = Math.min(...Object.values(parameters).map(({ essBulk }) => essBulk));
  return { ...finding, detail: `${finding.detail}; least ESS ${Math.round(ess)} in ${rounded(cpuSeconds, 2)} CPU s` };
}

function besidePmmh(name: string, model: string, data: Data, fullEss: number): Row {
  return {
    name,
    async run({ size, report }) {
      const problem = await createProblem(model, data);
      const ess = size(fullEss, 100);
      const run = async (method: string, wanted: number): Promise<FitSummary> =>
        (await fit(problem, { method, filter: 'bootstrap', ess: wanted, chains: size(4, 2), seed: name })).summary;
      const reference = await run('pmmh', 4 * ess);
      for (const method of METHODS) {
        const summary = await run(method, ess);
        for (const parameter of problem.model.parameters.names) {
          const [ours, theirs] = [summary, reference].map(({ parameters }) => parameters[parameter]);
          const finding = agrees(
            `${method}: mean of ${parameter}, beside pmmh`,
            { value: ours.mean, se: ours.mcse },
            { value: theirs.mean, se: theirs.mcse },
            (2 * theirs.sd) / Math.sqrt(ess),
          );
          report(withCost(finding, summary));
        }
      }
    },
  };
}

const respiratory: Row = {
  name: 'latent-respiratory',
  needs: [needsData(VISITS)],
  async run({ size, report }) {
    const blank = Object.fromEntries(['child', 'infection', ...COVARIATES].map((name) => [name, [0]]));
    const bare = await createProblem(RESPIRATORY, blank);
    const problem: Problem = { ...bare, series: await readSeries(dataFile(VISITS), bare.model.schema) };
    const ess = size(200, 40);
    const settings = { method: 'particle-gibbs', particles: 8, ess, chains: 2, seed: 'respiratory' };
    const { summary } = await fit(problem, settings);
    for (const [name, value] of Object.entries(RESPIRATORY_MEANS)) {
      const { mean, mcse, sd } = summary.parameters[name];
      const published = { value, se: 0, rounding: 0.02 * sd };
      const finding = agrees(
        `particle-gibbs: mean of ${name}`,
        { value: mean, se: mcse },
        published,
        (2 * sd) / Math.sqrt(ess),
      );
      report(withCost(finding, summary));
    }
  },
};

export const rows: readonly Row[] = [
  besidePmmh('latent-seals', SEALS, yearly([27, 26, 31, 30, 35, 33, 40, 38]), 1000),
  besidePmmh('latent-boundary', LANGEVIN, yearly([0.9, -0.2, 0.1, 1.8, 0.4, -0.3]), 3000),
  respiratory,
];
