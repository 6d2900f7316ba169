import type { ModelPlugin } from '@motes/core';
import * as v from 'valibot';
import { lines, MICHAUD, model } from './plugin.js';

// The columns `ili` and `gft` hold logits of the share of visits for influenza-like illness, by two measures.

const STREAMS = ['ili-only', 'gft-unbiased', 'gft-biased'] as const;
export type Streams = (typeof STREAMS)[number];

const STREAM_WORDS: Readonly<Record<Streams, string>> = {
  'ili-only': 'one stream of data',
  'gft-unbiased': 'a second stream taken at face value',
  'gft-biased': 'a second, biased stream',
};

export const halfT = (name: string): string => `param ${name} ~ StudentT(df = 10, scale = sqrt(0.5)) in [0, inf]`;

export const BIAS_PRIOR = 'param rho ~ Normal(mean = 1, sd = 0.5)';

/** The second stream keeps a share of its last error. In its first week, or after a blank, it has no bias. */
export const biasedStream = (now: string, before: string): string =>
  `let last_gft = lag(gft, default = inf)
observe gft ~ Normal(mean = ${now} + if(last_gft < inf, rho * (last_gft - ${before}), 0), sd = sigma_gft)`;

/** The epidemic and its observations, given beta, gamma, p0 and the sds. */
export function weeklyEpidemic(streams: Streams): string {
  return lines(
    `const N = 10000
state I ~ Binomial(n = N, p = p0)
state S = N - I
draw infections ~ Binomial(n = S, p = -expm1(-beta * I / N))
draw recoveries ~ Binomial(n = I, p = -expm1(-gamma))
next S = S - infections
next I = I + infections - recoveries
# The bounds keep the logit finite. No datum is within reach of them.
let x = logit(min(max(I / N, 1e-15), 1 - 1e-15))
observe ili ~ Normal(mean = x, sd = sigma_ili)`,
    streams === 'gft-unbiased' && 'observe gft ~ Normal(mean = x, sd = sigma_gft)',
    streams === 'gft-biased' && `state x_before = 0\nnext x_before = x\n${biasedStream('x', 'x_before')}`,
  );
}

export function influenzaSir(streams: Streams): string {
  return lines(
    `# A weekly chain-binomial epidemic, seen on the logit scale through ${STREAM_WORDS[streams]} (Michaud 2016).
time week from 0
param beta ~ Gamma(shape = 5, rate = 10)
param gamma ~ Gamma(shape = 5, rate = 10)
param p0 ~ Beta(a = 1, b = 20)`,
    halfT('sigma_ili'),
    streams !== 'ili-only' && halfT('sigma_gft'),
    streams === 'gft-biased' && BIAS_PRIOR,
    weeklyEpidemic(streams).trim(),
  );
}

function randomWalk(name: string, centre: number): string {
  return `param mu_${name} ~ StudentT(df = 10, location = ${centre})
${halfT(`sigma_${name}`)}
state ${name} ~ Normal(mean = mu_${name}, sd = sigma_${name})
next ${name} ~ Normal(mean = ${name}, sd = sigma_${name})`;
}

export function influenzaDlm(streams: Streams): string {
  const biased = streams === 'gft-biased';
  return lines(
    `# The severity of influenza as a random walk on the logit scale, seen through ${STREAM_WORDS[streams]} (Michaud 2016).`,
    'time week from 0',
    randomWalk('severity', -4),
    biased && randomWalk('bias', 0),
    halfT('sigma_ili'),
    streams !== 'ili-only' && halfT('sigma_gft'),
    'observe ili ~ Normal(mean = severity, sd = sigma_ili)',
    streams !== 'ili-only' && `observe gft ~ Normal(mean = severity${biased ? ' + bias' : ''}, sd = sigma_gft)`,
  );
}

const sources = v.optional(v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(20)), 1);

export function multiSource({ unbiased, biased }: { unbiased: number; biased: number }): string {
  return `# Severity and the bias of each source follow local linear trends (Michaud 2016). Trend 0 is the severity.
# The thesis does not fit this model, so the priors are borrowed from its simpler ones.
time week from 0
index trend = 0..${biased}
${['sigma_level[trend]', 'sigma_slope[trend]', `sigma_unbiased[1..${unbiased}]`, `sigma_biased[1..${biased}]`].map(halfT).join('\n')}
state level[trend] ~ Normal(mean = if(trend == 0, -4, 0), sd = 1)
state slope[trend] ~ Normal(mean = 0, sd = 0.1)
next level[trend] ~ Normal(mean = level[trend] + slope[trend], sd = sigma_level[trend])
next slope[trend] ~ Normal(mean = slope[trend], sd = sigma_slope[trend])
observe unbiased[k in 1..${unbiased}] ~ Normal(mean = level[0], sd = sigma_unbiased[k])
observe biased[k in 1..${biased}] ~ Normal(mean = level[0] + level[k], sd = sigma_biased[k])
`;
}

export const influenzaModels: readonly ModelPlugin[] = [
  ...STREAMS.flatMap((streams) => [
    model({
      id: `sir-${streams}`,
      summary: `A weekly chain-binomial model of influenza, with ${STREAM_WORDS[streams]}`,
      citation: MICHAUD,
      create: () => influenzaSir(streams),
    }),
    model({
      id: `dlm-${streams}`,
      summary: `A dynamic linear model of influenza, with ${STREAM_WORDS[streams]}`,
      citation: MICHAUD,
      create: () => influenzaDlm(streams),
    }),
  ]),
  model({
    id: 'dlm-multi-source',
    summary: 'A dynamic linear model with any number of unbiased and of biased streams of data',
    citation: MICHAUD,
    options: v.object({ unbiased: sources, biased: sources }),
    create: multiSource,
  }),
];
