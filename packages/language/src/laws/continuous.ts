import type { Family } from './family.js';

const standardNormal = (z: string): string => `-0.5 * (${z})^2`;
const LOG_ROOT_TWO_PI = '0.5 * log(2 * pi)';
const normalTail = (z: string): string => `pnorm(if(upper, -1, 1) * ${z})`;
const NORMAL_QUANTILE = 'if(upper, -1, 1) * qnorm(p)';
const REAL_LINE = ['-inf', 'inf'] as const;
const HALF_LINE = ['0', 'inf'] as const;

const gammaLogDensity = (x: string): string =>
  `xlogy(shape - 1, ${x}) - lgamma(shape) + shape * log(finite(rate)) - finite(rate) * ${x}`;

const gammaFamily: Family = {
  name: 'Gamma',
  parameters: { shape: 'positive', rate: 'positive' },
  alternatives: { scale: ['rate', '1 / scale'] },
  values: 'positive',
  support: HALF_LINE,
  logDensity: gammaLogDensity('x'),
  draw: 'anyGamma(shape) / rate',
  cdf: 'pgamma(rate * x, shape, upper)',
  quantile: 'qgamma(p, shape, upper) / rate',
};

// The two-sided tail of Student's t is a beta tail. For a huge df that form cancels, and the normal one is closer.
const STUDENT_Z = '(x - location) / scale';
const STUDENT_TAIL = `if(df > 1e9, pnorm(-abs(${STUDENT_Z})), pbeta(df / (df + (${STUDENT_Z})^2), df / 2, 0.5) / 2)`;
const STUDENT_SIZE = 'if(df > 1e9, abs(qnorm(p)), sqrt(df / qbeta(2 * min(p, 1 - p), df / 2, 0.5) - df))';
const CAUCHY_TAIL = 'atan(scale / abs(x - location)) / pi';
const LOG_RANGE = '(log(max) - log(min))';

const component = (weight: string, k: number): string =>
  `max(${standardNormal(`(x - mean${k}) * finite(1 / sd${k})`)} + (log(${weight}) - log(sd${k}) - ${LOG_ROOT_TWO_PI}), -1e300)`;

// A formula cannot loop. Each try passes with chance pi / 4, so all of these fail less than once in 1e16.
const SINC_DRAW = `${'sincTry(sincEnvelope(4 * uniform() - 2), '.repeat(24)}0${')'.repeat(24)}`;

export const CONTINUOUS_FAMILIES: readonly Family[] = [
  {
    name: 'Normal',
    parameters: { mean: 'number', sd: 'non-negative' },
    values: 'real',
    support: REAL_LINE,
    logDensity: `if(log(sd) > -inf, ${standardNormal('(x - mean) * finite(1 / sd)')} - (log(sd) + ${LOG_ROOT_TWO_PI}),
      if(x == mean, inf, -inf))`,
    draw: 'mean + sd * normal()',
    cdf: normalTail('(x - mean) / sd'),
    quantile: `mean + sd * ${NORMAL_QUANTILE}`,
    peak: ['mean', 'x'],
  },
  {
    name: 'HalfNormal',
    parameters: { sd: 'positive' },
    values: 'non-negative',
    support: HALF_LINE,
    logDensity: `${standardNormal('x / sd')} - log(sd) + log(2) - ${LOG_ROOT_TWO_PI}`,
    draw: 'sd * abs(normal())',
    cdf: 'pgamma((x / sd)^2 / 2, 0.5, upper)',
    quantile: 'sd * sqrt(2 * qgamma(p, 0.5, upper))',
  },
  {
    name: 'LogNormal',
    parameters: { meanlog: 'number', sdlog: 'positive' },
    values: 'positive',
    support: HALF_LINE,
    logDensity: `if(x > 0, ${standardNormal('(log(x) - meanlog) / sdlog')} - (log(x) + log(sdlog) + ${LOG_ROOT_TWO_PI}), -inf)`,
    draw: 'exp(meanlog + sdlog * normal())',
    cdf: normalTail('(log(x) - meanlog) / sdlog'),
    quantile: `exp(meanlog + sdlog * ${NORMAL_QUANTILE})`,
    peak: ['meanlog', 'log(x)'],
  },
  {
    name: 'LogitNormal',
    parameters: { meanlogit: 'number', sdlogit: 'positive' },
    values: 'positive',
    support: ['0', '1'],
    logDensity: `if(x > 0 and x < 1, ${standardNormal('(logit(x) - meanlogit) / sdlogit')}
      - (log(x * (1 - x)) + log(sdlogit) + ${LOG_ROOT_TWO_PI}), -inf)`,
    draw: 'expit(meanlogit + sdlogit * normal())',
    cdf: normalTail('(logit(x) - meanlogit) / sdlogit'),
    quantile: `expit(meanlogit + sdlogit * ${NORMAL_QUANTILE})`,
  },
  {
    name: 'Uniform',
    parameters: { min: 'number', max: 'number' },
    values: 'real',
    support: ['min', 'max'],
    logDensity: '-log(max - min)',
    draw: 'min + (max - min) * uniform()',
    cdf: 'if(upper, max - x, x - min) / (max - min)',
    quantile: 'if(upper, max - p * (max - min), min + p * (max - min))',
  },
  {
    name: 'LogUniform',
    parameters: { min: 'positive', max: 'positive' },
    values: 'positive',
    support: ['min', 'max'],
    logDensity: `-log(x) - log(${LOG_RANGE})`,
    draw: `exp(log(min) + ${LOG_RANGE} * uniform())`,
    cdf: `if(upper, log(max) - log(x), log(x) - log(min)) / ${LOG_RANGE}`,
    quantile: `exp(if(upper, log(max) - ${LOG_RANGE} * p, log(min) + ${LOG_RANGE} * p))`,
  },
  gammaFamily,
  {
    name: 'ShiftedGamma',
    parameters: { bottom: 'number', ...gammaFamily.parameters },
    alternatives: gammaFamily.alternatives,
    values: 'real',
    support: ['bottom', 'inf'],
    logDensity: gammaLogDensity('(x - bottom)'),
    draw: 'bottom + anyGamma(shape) / rate',
    cdf: 'pgamma(rate * (x - bottom), shape, upper)',
    quantile: 'bottom + qgamma(p, shape, upper) / rate',
  },
  {
    name: 'ReflectedGamma',
    parameters: { top: 'number', ...gammaFamily.parameters },
    alternatives: gammaFamily.alternatives,
    values: 'real',
    support: ['-inf', 'top'],
    logDensity: gammaLogDensity('(top - x)'),
    draw: 'top - anyGamma(shape) / rate',
    cdf: 'pgamma(rate * (top - x), shape, not upper)',
    quantile: 'top - qgamma(p, shape, not upper) / rate',
  },
  {
    name: 'InverseGamma',
    parameters: { shape: 'positive', scale: 'positive' },
    values: 'positive',
    support: HALF_LINE,
    logDensity: 'if(x > 0, shape * log(scale) - lgamma(shape) - (shape + 1) * log(x) - scale / x, -inf)',
    draw: 'scale / anyGamma(shape)',
    cdf: 'pgamma(scale / x, shape, not upper)',
    quantile: 'scale / qgamma(p, shape, not upper)',
  },
  {
    name: 'Exponential',
    parameters: { rate: 'positive' },
    alternatives: { mean: ['rate', '1 / mean'] },
    values: 'non-negative',
    support: HALF_LINE,
    logDensity: 'log(finite(rate)) - finite(rate) * x',
    draw: 'exponential() / rate',
    cdf: 'if(upper, exp(-rate * x), -expm1(-rate * x))',
    quantile: '-if(upper, log(p), log1p(-p)) / rate',
  },
  {
    name: 'Beta',
    parameters: { a: 'positive', b: 'positive', min: 'number', max: 'number' },
    defaults: { min: 0, max: 1 },
    values: 'real',
    support: ['min', 'max'],
    logDensity: `(xlogy(a - 1, (x - min) / (max - min)) + xlogy(b - 1, (max - x) / (max - min))
      - lbeta(a, b) - log(max - min))`,
    draw: 'min + (max - min) * beta(a, b)',
    cdf: 'if(upper, pbeta((max - x) / (max - min), b, a), pbeta((x - min) / (max - min), a, b))',
    quantile: 'if(upper, max - (max - min) * qbeta(p, b, a), min + (max - min) * qbeta(p, a, b))',
  },
  {
    name: 'StudentT',
    parameters: { df: 'positive', location: 'number', scale: 'positive' },
    defaults: { location: 0, scale: 1 },
    values: 'real',
    support: REAL_LINE,
    logDensity: `(logRising(finite(df) / 2, 0.5) - ${LOG_ROOT_TWO_PI} - log(scale)
      - (finite(df) + 1) / 2 * log1p((${STUDENT_Z})^2 / finite(df)))`,
    draw: 'location + scale * normal() * sqrt(finite(df) / 2 / anyGamma(finite(df) / 2))',
    cdf: `if((x > location) == upper, ${STUDENT_TAIL}, 1 - ${STUDENT_TAIL})`,
    quantile: `location + scale * if((p > 0.5) == upper, -1, 1) * ${STUDENT_SIZE}`,
    peak: ['location', 'x'],
  },
  {
    name: 'Cauchy',
    parameters: { location: 'number', scale: 'positive' },
    values: 'real',
    support: REAL_LINE,
    logDensity: '-log(pi * scale) - log1p(((x - location) / scale)^2)',
    draw: 'location + scale * normal() / normal()',
    cdf: `if((x > location) == upper, ${CAUCHY_TAIL}, 1 - ${CAUCHY_TAIL})`,
    quantile: 'location + if((p > 0.5) == upper, -1, 1) * scale / tan(pi * min(p, 1 - p))',
    peak: ['location', 'x'],
  },
  {
    name: 'HalfCauchy',
    parameters: { scale: 'positive' },
    values: 'non-negative',
    support: HALF_LINE,
    logDensity: '-log(pi * scale / 2) - log1p((x / scale)^2)',
    draw: 'scale * abs(normal() / normal())',
    cdf: '2 / pi * atan(if(upper, scale / x, x / scale))',
    quantile: 'scale * if(upper, 1 / tan(pi * p / 2), tan(pi * p / 2))',
  },
  {
    name: 'NormalMixture',
    parameters: { weight: 'probability', mean1: 'number', sd1: 'positive', mean2: 'number', sd2: 'positive' },
    values: 'real',
    support: REAL_LINE,
    logDensity: `logAddExp(${component('weight', 1)}, ${component('1 - weight', 2)})`,
    draw: 'if(uniform() < weight, mean1 + sd1 * normal(), mean2 + sd2 * normal())',
  },
  {
    name: 'Diffraction',
    parameters: { location: 'number', scale: 'positive' },
    values: 'real',
    support: REAL_LINE,
    logDensity: `if(abs(x - location) < 1e15 * scale,
      log(sincSquared((x - location) * finite(1 / scale))) - log(pi * scale), -inf)`,
    draw: `location + scale * ${SINC_DRAW}`,
    peak: ['location', 'x'],
  },
];
