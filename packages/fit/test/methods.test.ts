import { fit, forecast, latentPaths } from '@motes/fit';
import { describe, expect, it } from 'vitest';
import {
  AR,
  AR_DATA,
  AR_DIFFUSION,
  arPosterior,
  expectMoments,
  expectPosterior,
  kalman,
  logNormal,
  NORMAL_MEAN,
  problemOf,
  quadrature,
  refusal,
  registryWith,
} from './support.js';

const diffusion = await problemOf(AR_DIFFUSION, AR_DATA);
const fitted = (problem, choices) => fit(problem, { seed: 1, ess: 1500, ...choices });

describe('each exact method matches quadrature of the Kalman likelihood', () => {
  it.each([
    ['cpmmh', {}],
    ['cpmmh', { correlation: 0.9 }],
    ['delayed-acceptance', { surrogate: 'lna' }],
    ['delayed-acceptance', { surrogate: 'knn' }],
    ['delayed-acceptance', { surrogate: 'lna', proposal: 'mala', correlation: 0.9 }],
    ['adaptive-delayed-acceptance', {}],
    ['pmmh', { proposal: 'mala' }],
    ['pmmh', { proposal: 'independence' }],
    ['importance-correction', {}],
    ['acpmmh', {}],
    ['innovation-scheme', {}],
  ])('%s with %j', async (method, options) => {
    const filter = ['acpmmh', 'innovation-scheme'].includes(method) ? undefined : 'bootstrap';
    const result = await fitted(diffusion, { method, filter, options });
    expect(result.summary).toMatchObject({ method, options, exactness: 'exact', warnings: [] });
    if (method === 'cpmmh') expect(result.recipe.correlation).toBeGreaterThan(0);
    expectPosterior(result, 'c', arPosterior());
  });
});

describe('likelihood-free methods', async () => {
  const y = [0.9, 2.1];
  const problem = await problemOf(AR, y);
  const truth = quadrature((c) => logNormal(c, 0, 1) + kalman(c, y).logLikelihood, -4, 5)();

  it('the block method is exact', async () => {
    const result = await fitted(problem, { method: 'likelihood-free-mcmc' });
    expect(result.summary).toMatchObject({ exactness: 'exact', particles: 1 });
    expectPosterior(result, 'c', truth);
  });

  it('the sequential method is close, and labelled approximate', async () => {
    const result = await fitted(problem, { method: 'sequential-likelihood-free-mcmc', ess: 500 });
    expect(result.summary.exactness).toBe('approximate');
    expect(result.summary.approximation).toContain('jitter');
    expectPosterior(result, 'c', truth);
  });
});

describe('importance weights', () => {
  const guided = async (mean, variance) => {
    const surrogate = {
      kind: 'surrogate',
      id: 'guess',
      exactness: { approximate: 'it is a guess' },
      gradients: false,
      create: () => ({ evaluate: ({ theta }) => ({ logLikelihood: logNormal(theta[0], mean, variance), work: 10 }) }),
    };
    const problem = await problemOf(AR, AR_DATA, registryWith(surrogate));
    return fitted(problem, {
      method: 'importance-correction',
      filter: 'bootstrap',
      particles: 32,
      options: { surrogate: 'guess' },
    });
  };

  it('correct a surrogate that is off by more than a posterior sd', async () => {
    const result = await guided(1.6, 0.6);
    expect(result.summary.exactness).toBe('exact');
    expectPosterior(result, 'c', arPosterior());
  });

  it.each([
    [-1, 0.1],
    [-3, 0.2],
  ])('refuse a surrogate centred on %d with variance %d', async (mean, variance) => {
    const { summary } = await guided(mean, variance);
    expect(summary, summary.verdict).toMatchObject({ stoppedBy: 'weights', converged: false });
    expect(summary.paretoK).toBeGreaterThan(0.7);
    expect(summary.warnings.join()).toContain('delayed-acceptance');
  });
});

describe.each(['cpmmh', 'acpmmh'])('the paths that %s keeps', (method) => {
  const smoothed = (row, c) => kalman(c).smoothed[row];

  it('follow the smoother jointly with the parameter, and start a forecast', async () => {
    const posterior = await fitted(diffusion, { method, filter: method === 'cpmmh' ? 'bootstrap' : undefined });
    const latents = [];
    for await (const latent of latentPaths(diffusion, posterior, 1000)) latents.push(latent);
    expect(latents.length).toBeGreaterThanOrEqual(250);
    const worth = latents.length / 2;
    for (const row of [0, 3, 7]) {
      const scores = latents.map(
        ({ theta: [c], path }) => (path[row][0] - smoothed(row, c).m) / Math.sqrt(smoothed(row, c).p),
      );
      expectMoments(scores, { mean: 0, sd: 1 }, worth);
    }
    const { paths } = await forecast(diffusion, posterior, { horizon: 1, paths: 1000 });
    expect(paths).toHaveLength(1000);
    const truth = arPosterior(
      (c) => c + 0.7 * smoothed(7, c).m,
      (c) => 1 + 0.49 * smoothed(7, c).p,
    );
    expectMoments(
      paths.map(({ states }) => states[0][0]),
      truth,
      worth,
    );
  });
});

it.each([
  [AR, { method: 'cpmmh', filter: 'kalman' }, /"kalman": it has no noise/, '--filter bootstrap'],
  [AR, { options: { surrogate: 'lna' } }, /No surrogate can serve here. "lna"/, '--surrogate knn'],
  [AR_DIFFUSION, { options: { surrogate: 'knn', proposal: 'mala' } }, /no gradient/, '--surrogate lna'],
  [AR_DIFFUSION, { method: 'importance-correction', options: { surrogate: 'knn' } }, /"knn"/, '--surrogate lna'],
  [AR_DIFFUSION, { method: 'acpmmh', options: { proposal: 'mala' } }, /no gradient/, 'independence'],
  [NORMAL_MEAN, { method: 'acpmmh' }, /cannot use the method "acpmmh"/, '--method mh'],
])('an unsuitable combination is refused with one that works (%#)', async (model, choices, message, hint) => {
  const problem = await problemOf(model, AR_DATA);
  const error = await refusal(() => fitted(problem, choices));
  expect(error.code).toBe('unsuitable-method');
  expect(error.message).toMatch(message);
  expect(error.hint).toContain(hint);
});
