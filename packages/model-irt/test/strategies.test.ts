import type { Rng } from '@motes/core';
import { drawBeta, drawGamma, stream } from '@motes/math';
import { it } from 'vitest';
import type { ItemResponseOptions } from '../src/index.js';
import type { Kind } from '../src/settings.js';
import { expectMean, sampled } from './support.js';

const DATA = { a: [1, 1, 0, 1], b: [0, 1, 0, null], c: [0, 1, null, 0] };
const COLUMNS = Object.values(DATA);
const average = (values: number[]) => values.reduce((a, b) => a + b) / values.length;

/** A draw from the prior as the paper states it, with its likelihood. It shares no code with the model. */
function weightedDraw(kind: Kind, { abilities, parameterisation, identification }: ItemResponseOptions, rng: Rng) {
  const normal = (mean: number, variance: number) => mean + Math.sqrt(variance) * rng.normal();
  const centred = (values: number[]) => (identification === 'items' ? values.map((x) => x - average(values)) : values);
  const logSlopes = centred(COLUMNS.map(() => (kind === 'irt-1pl' ? 0 : normal(0.5, 0.5))));
  const slopes = logSlopes.map(Math.exp);
  const places = centred(COLUMNS.map(() => normal(0, 3))).map((x, i) =>
    parameterisation === 'irt' ? x : -x / slopes[i],
  );
  const guesses = COLUMNS.map(() => (kind === 'irt-3pl' ? drawBeta(rng, 4, 12) : 0));
  const alpha = abilities === 'dirichlet-process' ? drawGamma(rng, 1) / 3 : 0;
  const laws: number[][] = [];
  let weight = 1;
  for (let j = 0; j < 4; j++) {
    const earlier = j === 0 ? undefined : laws[Math.floor((j + alpha) * rng.uniform())];
    laws.push(abilities === 'standard' ? [0, 1] : (earlier ?? [normal(0, 3), 1.01 / drawGamma(rng, 2.01)]));
    const ability = normal(laws[j][0], laws[j][1]);
    for (const [i, column] of COLUMNS.entries()) {
      const chance = guesses[i] + (1 - guesses[i]) / (1 + Math.exp(-slopes[i] * (ability - places[i])));
      weight *= column[j] === null ? 1 : column[j] ? chance : 1 - chance;
    }
  }
  const [origin, logUnit] = abilities === 'standard' ? [0, 0] : [average(places), -average(logSlopes)];
  const centre = average(laws.map(([mean]) => mean));
  const spread = average(laws.map(([mean, variance]) => variance + (mean - centre) ** 2));
  const values: Record<string, number> = {
    'discrimination[b]': slopes[1] * Math.exp(logUnit),
    'difficulty[c]': (places[2] - origin) / Math.exp(logUnit),
    'guessing[a]': guesses[0],
    ability_mean: (centre - origin) / Math.exp(logUnit),
    ability_sd: Math.sqrt(spread) / Math.exp(logUnit),
    concentration: alpha,
  };
  return { weight, values };
}

const [IRT, SI] = ['irt', 'slope-intercept'] as const;
const DP = 'dirichlet-process';
const ITEMS = { identification: 'items', samplers: ['mh'] } as const;
const POSTERIORS = [
  ['irt-2pl', { abilities: 'standard', parameterisation: IRT, samplers: ['mh', 'newton'] }],
  ['irt-2pl', { abilities: 'standard', parameterisation: SI, samplers: ['mh', 'centred', 'newton'] }],
  ['irt-2pl', { abilities: 'normal', parameterisation: IRT, ...ITEMS }],
  ['irt-2pl', { abilities: 'normal', parameterisation: SI, ...ITEMS }],
  ['irt-2pl', { abilities: 'normal', parameterisation: IRT, samplers: ['mh', 'newton'] }],
  ['irt-2pl', { abilities: 'normal', parameterisation: SI, samplers: ['mh', 'centred', 'newton'] }],
  ['irt-2pl', { abilities: DP, parameterisation: IRT, ...ITEMS }],
  ['irt-2pl', { abilities: DP, parameterisation: SI, ...ITEMS }],
  ['irt-2pl', { abilities: DP, parameterisation: IRT, samplers: ['mh', 'newton'] }],
  ['irt-2pl', { abilities: DP, parameterisation: SI, samplers: ['mh', 'centred'] }],
  ['irt-1pl', { abilities: 'normal', parameterisation: IRT, samplers: ['newton'] }],
  ['irt-3pl', { abilities: 'normal', parameterisation: IRT, samplers: ['mh', 'newton'] }],
] as const;

it.each(POSTERIORS)(
  '%s under %j matches importance sampling from the prior',
  async (kind, { samplers, ...options }) => {
    const rng = stream('reference');
    const reference = Array.from({ length: 15_000 }, () => weightedDraw(kind, options, rng));
    const total = reference.reduce((sum, { weight }) => sum + weight, 0);
    for (const sampler of samplers) {
      const { model, draws } = await sampled(kind, DATA, { ...options, sampler }, 3000);
      for (const name of Object.keys(reference[0].values)) {
        const k = model.parameters.names.indexOf(name);
        if (k < 0) continue;
        // Bounded, since some of these have heavy tails.
        const of = (x: number) => Math.tanh(x / 3);
        const value = reference.reduce((sum, { weight, values }) => sum + weight * of(values[name]), 0) / total;
        const squares = reference.reduce(
          (sum, { weight, values }) => sum + (weight * (of(values[name]) - value)) ** 2,
          0,
        );
        const ours = draws.map(({ theta }) => of(theta[k]));
        expectMean(ours, { value, se: Math.sqrt(squares) / total }, `${sampler}: ${name}`);
      }
    }
  },
);
