import { compileModel } from '@motes/compiler';
import type { Options } from '@motes/core';
import { createProblem, fit, loglik, type Problem, simulate } from '@motes/fit';
import { mean } from '@motes/math';
import { loadProblem } from '@motes/run';
import { diffractionPosterior } from '../../gradients/diffraction.js';
import { runKernel } from '../../gradients/kernel-run.js';
import { RESPIRATORY_DATA, respiratory } from '../../gradients/respiratory.js';
import { agrees, rounded } from '../../harness/findings.js';
import { needsData } from '../../harness/needs.js';
import type { Row, RowContext } from '../../harness/row.js';
import { compare, type ReferencePosterior } from '../rows/posterior.js';

const SMOOTH = 'importance-sampling';
const published = (stepSize: number): Options => ({
  stepSize,
  steps: 50,
  mass: 'unit',
  integrator: 'strang-drift-first',
});

/** The mean and sd of each parameter, by Gauss-Hermite quadrature and importance sampling. */
const RESPIRATORY = {
  intercept: ['-2.788', '0.227'],
  b_age: ['-0.0354', '0.0077'],
  b_female: ['-0.461', '0.274'],
  b_height: ['-0.0521', '0.028'],
  b_xero: ['0.559', '0.507'],
  b_stunted: ['0.19', '0.464'],
  b_cosine: ['-0.614', '0.179'],
  b_sine: ['-0.173', '0.178'],
  tau: ['0.943', '0.366'],
};

const acceptance: Row = {
  name: 'pm-hmc-acceptance',
  needs: [needsData(RESPIRATORY_DATA)],
  async run({ size, report }: RowContext): Promise<void> {
    const problem = await loadProblem(respiratory());
    const start = Object.values(RESPIRATORY).map(([centre]) => Number(centre));
    for (const [particles, rate] of [
      [1, 0.67],
      [9, 0.77],
    ]) {
      const lengths = { discarded: size(300, 100), kept: size(4000, 600) };
      const steps = runKernel(problem, {
        method: 'pm-hmc',
        filter: SMOOTH,
        particles,
        options: { ...published(0.01), importanceSd: 3 },
        start,
        ...lengths,
        seed: 1,
      });
      const measured = mean(steps.map(({ outcome }) => Number(outcome === 'accepted')));
      report({
        label: `acceptance at N = ${particles}`,
        measured: measured.toFixed(3),
        target: `${rate} ± 0.05`,
        met: Math.abs(measured - rate) <= 0.05,
      });
    }
  },
};

function respiratoryPosterior(method: string, particles: number, fullEss: number): Row {
  const figures = (k: number): ReferencePosterior['means'] =>
    Object.fromEntries(Object.entries(RESPIRATORY).map(([name, pair]) => [name, { printed: pair[k] }]));
  return {
    name: `posterior-respiratory-${method}-${particles}`,
    needs: [needsData(RESPIRATORY_DATA)],
    async run({ size, report }: RowContext): Promise<void> {
      const ess = size(fullEss, 200);
      const result = await fit(await loadProblem(respiratory()), { method, particles, ess, seed: 1 });
      compare(result, { means: figures(0), sds: figures(1), ess: 10_000 }, ess, report);
    },
  };
}

/** In the lesser mode the slit is wide and explains all the spread. A visit must get well into a mode to count. */
const LOG_SIGMA = { lesser: -2, greater: -0.4 };

const modes: Row = {
  name: 'pm-hmc-diffraction',
  async run({ size, report }: RowContext): Promise<void> {
    const problem = await loadProblem({ model: 'diffraction' });
    const column = problem.model.schema.columns.findIndex(({ name }) => name === 'y');
    const cells = diffractionPosterior([...problem.series.columns[column]]);
    const massOf = (part: typeof cells): number => part.reduce((sum, { mass }) => sum + mass, 0);
    const exact = massOf(cells.filter(({ logSigma }) => logSigma < LOG_SIGMA.lesser));
    const lengths = { discarded: size(100, 10), kept: size(10_000, 100) };
    const logSigmas = runKernel(problem, {
      method: 'pm-hmc',
      filter: SMOOTH,
      particles: 16,
      // The published length of trajectory, in shorter steps: this table has a point 350 lambdas out, whose weight swings fast.
      options: { ...published(0.004), steps: 250 },
      start: [1, 1, 0.1],
      ...lengths,
      seed: 1,
    }).map(({ position }) => position[1]);
    const sides = logSigmas
      .filter((value) => value < LOG_SIGMA.lesser || value > LOG_SIGMA.greater)
      .map((value) => value < LOG_SIGMA.lesser);
    const trips = sides.filter((inLesser, k) => !inLesser && sides[k - 1]).length;
    const share = sides.filter(Boolean).length / logSigmas.length;
    const rate = mean(logSigmas.map((value, k) => Number(value !== logSigmas[k - 1])));
    const detail = `acceptance ${rounded(rate, 2)}; ${rounded(share, 2)} of the draws in the lesser mode, which holds ${rounded(exact, 2)} of the mass`;
    report({
      label: 'round trips between the modes at N = 16',
      measured: String(trips),
      target: '≥ 1',
      met: trips >= 1,
      detail,
    });
  },
};

const LINEAR = `param phi ~ Uniform(min = -1, max = 1)
param sigma ~ Uniform(min = 0.2, max = 3)
state x ~ Normal(mean = 0, sd = 1)
next x ~ Normal(mean = phi * x, sd = sigma)
observe y ~ Normal(mean = x, sd = 1)`;

async function linearProblem(): Promise<Problem> {
  const model = await compileModel(LINEAR);
  const time = Array.from({ length: 15 }, (_, k) => k + 1);
  const [{ observations }] = simulate(model, { phi: 0.7, sigma: 1.2 }, { times: time, seed: 1 }).paths;
  return createProblem(model, { time, y: observations[0] });
}

/** By the midpoint rule over the flat prior. */
function kalmanPosterior(problem: Problem): ReferencePosterior {
  const shares = Array.from({ length: 60 }, (_, k) => (k + 0.5) / 60);
  const points = shares.flatMap((a) => shares.map((b) => ({ phi: 2 * a - 1, sigma: 0.2 + 2.8 * b })));
  const weights = points.map((point) =>
    Math.exp(loglik(problem, point, { filter: 'kalman', repeats: 1, seed: 1 }).logLikelihood),
  );
  const moment = (name: 'phi' | 'sigma', power: number): number =>
    mean(points.map((point, k) => weights[k] * point[name] ** power)) / mean(weights);
  const figures = (of: (name: 'phi' | 'sigma') => number): ReferencePosterior['means'] => ({
    phi: { printed: of('phi').toFixed(3) },
    sigma: { printed: of('sigma').toFixed(3) },
  });
  return {
    means: figures((name) => moment(name, 1)),
    sds: figures((name) => Math.sqrt(moment(name, 2) - moment(name, 1) ** 2)),
  };
}

const SIXTEEN = { filter: 'differentiable', particles: 16, seed: 1 };

const particleMethods = ['particle-mala', 'particle-hmc', 'particle-nuts'].map(
  (method): Row => ({
    name: `posterior-linear-${method}`,
    async run({ size, report }: RowContext): Promise<void> {
      const [problem, ess] = [await linearProblem(), size(4000, 200)];
      compare(await fit(problem, { ...SIXTEEN, method, ess }), kalmanPosterior(problem), ess, report);
    },
  }),
);

const frozen: Row = {
  name: 'frozen-seed-bias',
  async run({ size, report }: RowContext): Promise<void> {
    const problem = await linearProblem();
    const { means, sds = {} } = kalmanPosterior(problem);
    for (let frozenSeed = 1; frozenSeed <= size(4, 1); frozenSeed++) {
      const { summary } = await fit(problem, {
        ...SIXTEEN,
        method: 'frozen-particle-nuts',
        options: { frozenSeed },
        ess: size(4000, 200),
      });
      const misses = Object.entries(means).map(([name, { printed }]) => {
        const { mean: value, mcse: se } = summary.parameters[name];
        const { met } = agrees(name, { value, se }, { value: Number(printed), se: 0, rounding: 0.0005 }, Infinity);
        return { sds: Math.abs(value - Number(printed)) / Number(sds[name].printed), visible: !met };
      });
      report({
        label: `frozen seed ${frozenSeed} misses the Kalman mean`,
        measured: `by ${rounded(Math.max(...misses.map((miss) => miss.sds)), 2)} sd`,
        target: '> 4 se, and says so',
        met: misses.some(({ visible }) => visible) && summary.exactness === 'approximate',
      });
    }
  },
};

export const rows: readonly Row[] = [
  acceptance,
  respiratoryPosterior('pm-hmc', 1, 4000),
  respiratoryPosterior('pm-hmc', 9, 4000),
  respiratoryPosterior('pm-slice', 9, 400),
  modes,
  ...particleMethods,
  frozen,
];
