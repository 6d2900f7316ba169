import { readFileSync } from 'node:fs';
import { createProblem, type FitOptions, fit, loglik, type Problem } from '@motes/fit';
import { agrees } from '../../harness/findings.js';
import { needsData } from '../../harness/needs.js';
import { dataFile } from '../../harness/paths.js';
import type { Row } from '../../harness/row.js';

const VOLUMES = 'tumour-volumes/volumes.csv';
const LAST_DAY = 39;

/** The models of Picchini and Forman (2019). The logs of the volumes are Brownian, so one step spans any gap exactly. */
const COMMON = `unit mouse
dynamics euler step 1
covariate first unit
param beta ~ LogNormal(meanlog = 0.7, sdlog = 0.6)
param gamma ~ InverseGamma(shape = 5, scale = 7)
param sigma_beta ~ InverseGamma(shape = 4, scale = 2)
param sigma ~ InverseGamma(shape = 2, scale = 1)
effect growth ~ Normal(mean = beta, sd = sigma_beta)
d x = growth * dt + gamma * dW`;

const ONE_COMPARTMENT = `${COMMON}
state x = log(first)
observe y ~ Normal(mean = x, sd = sigma)`;

const TWO_COMPARTMENTS = `${COMMON}
param delta ~ LogNormal(meanlog = 0.7, sdlog = 0.6)
param alpha ~ Normal(mean = 0.6, sd = 0.2) in [0, 1]
param tau ~ InverseGamma(shape = 5, scale = 7)
param sigma_delta ~ InverseGamma(shape = 4, scale = 2)
param sigma_alpha ~ InverseGamma(shape = 5, scale = 1.5)
effect decay ~ Normal(mean = delta, sd = sigma_delta)
effect share ~ Normal(mean = alpha, sd = sigma_alpha) in [0, 1]
state x = log((1 - share) * first)
state killed = log(share * first)
d killed = -decay * dt + tau * dW2
observe y ~ Normal(mean = log(exp(x) + exp(killed)), sd = sigma)`;

function tumours(model: string, group: number): Promise<Problem> {
  const all = readFileSync(dataFile(VOLUMES), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  const rows = all.filter((row) => row[0] === group && row[4] === 1);
  return createProblem(model, {
    mouse: rows.map((row) => row[1]),
    time: rows.map((row) => row[2] / LAST_DAY),
    y: rows.map((row) => Math.log(row[3])),
    first: rows.map(
      (row) => all.find((other) => other[0] === group && other[1] === row[1] && other[2] === 1)?.[3] ?? null,
    ),
  });
}

const likelihoods: Row = {
  name: 'tumour-likelihoods',
  needs: [needsData(VOLUMES)],
  async run({ report, size }) {
    const compare = (
      label: string,
      problem: Problem,
      values: Record<string, number>,
      threshold: number,
      reference: { value: number; se: number },
    ): void => {
      const options = {
        filter: 'mixed-effects',
        options: { threshold },
        particles: 10_000,
        repeats: size(200, 20),
        seed: label,
      };
      const { logLikelihood: value, se } = loglik(problem, values, options);
      report(agrees(label, { value, se }, reference, size(0.1, 0.3)));
    };
    const controls = await tumours(ONE_COMPARTMENT, 5);
    const point = { beta: 7.04, gamma: 1.39, sigma_beta: 0.5, sigma: 0.15 };
    const exact = (values: Record<string, number>): { value: number; se: number } => ({
      value: loglik(controls, values, { filter: 'kalman', repeats: 1 }).logLikelihood,
      se: 0,
    });
    report(agrees('group 5, Kalman filter', exact(point), { value: -14.601131, se: 1e-9, rounding: 5e-7 }, 0));
    for (const values of [point, { ...point, sigma_beta: 3 }]) {
      for (const threshold of [1, 0.33])
        compare(
          `group 5, sigma_beta ${values.sigma_beta}, threshold ${threshold}`,
          controls,
          values,
          threshold,
          exact(values),
        );
    }
    const names = ['beta', 'delta', 'alpha', 'gamma', 'tau', 'sigma_beta', 'sigma_delta', 'sigma_alpha', 'sigma'];
    const treated = [
      { group: 1, means: [6.8, 2.06, 0.37, 1.19, 1.41, 0.5, 0.45, 0.28, 0.11], value: -6.98, se: 0.03 },
      { group: 3, means: [4.03, 1.7, 0.41, 1.22, 2.22, 0.46, 0.43, 0.33, 0.07], value: -20.4, se: 0.2 },
    ];
    for (const { group, means, value, se } of treated) {
      const values = Object.fromEntries(names.map((name, k) => [name, means[k]]));
      compare(`group ${group}`, await tumours(TWO_COMPARTMENTS, group), values, 1, { value, se });
    }
  },
};

/** Means from the closed-form likelihood, by importance sampling with an ESS of 70,000. */
const EXACT_MEANS = { beta: [8.16, 0.005], gamma: [1.2, 0.005], sigma_beta: [1.7, 0.005], sigma: [0.189, 0.0005] };

const WAYS: Readonly<Record<string, FitOptions>> = {
  'hierarchical, Kalman': { method: 'hierarchical-pmmh' },
  'hierarchical, particles': { method: 'hierarchical-pmmh', filter: 'bootstrap' },
  pmmh: { method: 'pmmh', filter: 'mixed-effects' },
  'block pmmh': { method: 'cpmmh', filter: 'mixed-effects', options: { refresh: 'block', correlation: 0.85 } },
};

const posterior: Row = {
  name: 'tumour-posterior',
  needs: [needsData(VOLUMES)],
  async run({ report, size }) {
    const problem = await tumours(ONE_COMPARTMENT, 5);
    for (const [way, options] of Object.entries(WAYS)) {
      const { summary } = await fit(problem, { ...options, seed: way, ess: size(2000, 200) });
      for (const [name, [value, rounding]] of Object.entries(EXACT_MEANS)) {
        const { mean, mcse, sd } = summary.parameters[name];
        const reference = { value, rounding, se: sd / Math.sqrt(70_000) };
        report(agrees(`${way}: ${name}`, { value: mean, se: mcse }, reference, sd * size(0.03, 0.12)));
      }
    }
  },
};

export const rows: readonly Row[] = [likelihoods, posterior];
