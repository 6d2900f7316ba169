import type { Family } from './family.js';

export const DISCRETE_FAMILIES: readonly Family[] = [
  {
    name: 'Poisson',
    parameters: { mean: 'non-negative' },
    values: 'count',
    support: ['0', 'inf'],
    logDensity: 'xlogy(x, finite(mean)) - finite(mean) - lgamma(x + 1)',
    draw: 'poisson(finite(mean))',
    peak: ['mean', 'x'],
  },
  {
    name: 'Binomial',
    parameters: { n: 'count', p: 'probability' },
    values: 'count',
    support: ['0', 'n'],
    logDensity: 'lchoose(n, x) + xlogy(x, p) + xlog1py(n - x, -p)',
    draw: 'binomial(n, p)',
  },
  {
    name: 'Bernoulli',
    parameters: { p: 'probability' },
    values: 'count',
    support: ['0', '1'],
    logDensity: 'log(if(x == 1, p, 1 - p))',
    draw: 'uniform() < p',
  },
  {
    name: 'NegBinomial',
    parameters: { mean: 'non-negative', size: 'positive' },
    values: 'count',
    support: ['0', 'inf'],
    logDensity: `(logRising(finite(size), x) - lgamma(x + 1) + xlogy(x, finite(mean))
      - (finite(size) + x) * log1p(finite(mean) * finite(1 / finite(size))))`,
    draw: 'poisson(finite(finite(mean) * (anyGamma(size) / finite(size))))',
    peak: ['mean', 'x'],
  },
  {
    name: 'BetaBinomial',
    parameters: { n: 'count', a: 'positive', b: 'positive' },
    values: 'count',
    support: ['0', 'n'],
    logDensity: `(lchoose(n, x) + logRising(a, x) + logRising(b, n - x) - logRising(a + b, n)
      - x * log1p(finite(b / a)) - (n - x) * log1p(finite(a / b)))`,
    draw: 'binomial(n, beta(a, b))',
  },
];
