import { defineModel } from '@motes/compiler';
import type { Model } from '@motes/core';
import { summarise } from '@motes/diagnostics';
import { createProblem, type Fit, type FitOptions, fit } from '@motes/fit';
import { logGamma } from '@motes/math';
import { agrees, atLeast, rounded, type Uncertain } from '../../harness/findings.js';
import type { Row } from '../../harness/row.js';

/** Draws from the stationary law of production and degradation: Table D.1 of Warne, Baker and Simpson (2020). */
const X = [91.68, 101.64, 88.13, 98.88, 96.36, 119.59, 100.62, 105.11, 105.3, 97];
const DATA = { X, replicate: [...X.keys()], time: X.map(() => 1000) };

const COMMON = 'unit replicate\nparam k1 ~ Uniform(min = 0, max = 2)\nconst k2 = 0.01';
/** The stationary law is a shifted gamma. Its cut at zero lies ten sds below the mean, and is left out. */
const STATIONARY = `${COMMON}
effect shifted ~ Gamma(shape = 4 * k1 / k2, rate = 2)
observe X = shifted - k1 / k2`;
const LANGEVIN = `${COMMON}
state x = 50
reaction -> x @ k1
reaction x -> @ k2 * x
dynamics langevin step 1
observe X = x`;

/** The stationary density, times lognormal noise with mean 1 and the given sd of its log. */
function densityModel(noise: number): Promise<Model> {
  return defineModel({
    unit: 'replicate',
    parameters: { k1: 'Uniform(min = 0, max = 2)' },
    states: ['z'],
    observed: { X: 'real' },
    deterministic: noise === 0,
    initial: ({ rng }) => ({ z: noise === 0 ? 0 : noise * rng.normal() - noise ** 2 / 2 }),
    advance: () => undefined,
    logDensity({ z }, { theta: { k1 }, data }) {
      const [shape, shifted] = [400 * k1, data.X + 100 * k1];
      return z + shape * Math.LN2 - logGamma(shape) + (shape - 1) * Math.log(shifted) - 2 * shifted;
    },
  });
}

const EXACT = { mean: { value: 1.00528, se: 0, rounding: 5e-6 }, sd: { value: 0.0317, se: 0, rounding: 5e-6 } };

async function posterior(model: Model | string, options: FitOptions): Promise<{ mean: Uncertain; sd: Uncertain }> {
  const problem = await createProblem(model, DATA);
  const { summary, draws }: Fit = await fit(problem, { seed: 'production-degradation', ...options });
  const { mean, mcse, sd } = summary.parameters.k1;
  const squares = draws.of('k1').map((chain) => chain.map((value) => (value - mean) ** 2));
  const spread = summarise(squares, problem.registry.list('diagnostic'));
  return { mean: { value: mean, se: mcse }, sd: { value: sd, se: spread.mcse / (2 * sd) } };
}

const exact: Row = {
  name: 'production-degradation-exact',
  async run({ report, size }) {
    const ways = [
      ['the density', 0, { method: 'mh' }],
      ['direct Monte Carlo on a noisy density', 0.3, { method: 'pmmh', filter: 'direct-monte-carlo', particles: 1 }],
    ] as const;
    for (const [way, noise, options] of ways) {
      const found = await posterior(await densityModel(noise), { ...options, ess: size(20_000, 1000) });
      for (const key of ['mean', 'sd'] as const)
        report(agrees(`${way}: ${key}`, found[key], EXACT[key], size(0.0003, 0.0015)));
    }
  },
};

/** The sds of the approximate targets were computed by simulation, to about the last digit. */
const KDE_SDS = { 25: 0.0375, 50: 0.0355, 100: 0.0342 };
const ABC_SDS = { 14: 0.078, 7: 0.045, 3.5: 0.035 };

const kde: Row = {
  name: 'production-degradation-kde',
  async run({ report, size }) {
    const options = { method: 'pmmh', filter: 'kde', options: { proposal: 'independence' } };
    const biases: Uncertain[] = [];
    for (const [count, value] of Object.entries(KDE_SDS)) {
      const { sd } = await posterior(STATIONARY, { ...options, particles: Number(count), ess: size(60_000, 4000) });
      report(agrees(`${count} simulations: sd`, sd, { value, se: 1e-4, rounding: 5e-5 }, size(0.0002, 0.001)));
      biases.push({ value: sd.value - EXACT.sd.value, se: sd.se });
    }
    const [few, , many] = biases;
    const detail = `the sd is too large by ${biases.map(({ value }) => rounded(value, 2)).join(', ')}`;
    const fall = (few.value - many.value) / Math.hypot(few.se, many.se);
    report(atLeast('fall of the bias from 25 to 100 simulations, over its se', fall, size(8, 2), detail));
    const { sd } = await posterior(LANGEVIN, { ...options, particles: 100, ess: size(4000, 200) });
    report(
      agrees('100 Langevin paths: sd', sd, { value: KDE_SDS[100], se: 1e-4, rounding: 5e-5 }, size(0.0006, 0.003)),
    );
  },
};

const abc: Row = {
  name: 'production-degradation-abc',
  async run({ report, size }) {
    for (const [tolerance, value] of Object.entries(ABC_SDS)) {
      // Over units of one row each, these summaries are the mean and the sd of the data.
      const options = { summaries: 'mean', scale: 'none', distance: 'manhattan', tolerance: Number(tolerance) };
      for (const method of ['abc-rejection', 'abc-mcmc']) {
        const { sd } = await posterior(STATIONARY, { method, options, ess: size(8000, 500) });
        report(
          agrees(
            `${method}, tolerance ${tolerance}: sd`,
            sd,
            { value, se: 1e-4, rounding: 5e-4 },
            value * size(0.012, 0.05),
          ),
        );
      }
    }
  },
};

export const rows: readonly Row[] = [exact, kde, abc];
