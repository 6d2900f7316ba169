/** The mean and variance of each family that has them in closed form. */
export const MOMENTS: ReadonlyMap<string, readonly [mean: string, variance: string]> = new Map([
  ['Normal', ['mean', 'sd^2']],
  ['HalfNormal', ['sd * sqrt(2 / pi)', 'sd^2 * (1 - 2 / pi)']],
  ['LogNormal', ['exp(meanlog + sdlog^2 / 2)', 'expm1(sdlog^2) * exp(2 * meanlog + sdlog^2)']],
  ['Uniform', ['(min + max) / 2', '(max - min)^2 / 12']],
  ['Gamma', ['shape / rate', 'shape / rate^2']],
  ['ShiftedGamma', ['bottom + shape / rate', 'shape / rate^2']],
  ['ReflectedGamma', ['top - shape / rate', 'shape / rate^2']],
  ['Exponential', ['1 / rate', '1 / rate^2']],
  ['Beta', ['min + (max - min) * a / (a + b)', '(max - min)^2 * a * b / ((a + b)^2 * (a + b + 1))']],
  [
    'NormalMixture',
    [
      'weight * mean1 + (1 - weight) * mean2',
      'weight * sd1^2 + (1 - weight) * sd2^2 + weight * (1 - weight) * (mean1 - mean2)^2',
    ],
  ],
  ['Poisson', ['mean', 'mean']],
  ['Binomial', ['n * p', 'n * p * (1 - p)']],
  ['Bernoulli', ['p', 'p * (1 - p)']],
  ['NegBinomial', ['mean', 'mean + mean^2 / size']],
  ['BetaBinomial', ['n * a / (a + b)', 'n * (a / (a + b)) * (b / (a + b)) * (a + b + n) / (a + b + 1)']],
]);
