import type { Plugin } from '@motes/core';
import { normalsFrom, simulatedExample, WHITAKER } from './growth-data.js';

const FACTORS = { W: 'water', N: 'nitrogen', B: 'block' } as const;
const TERMS = ['W', 'N', 'B', 'WN', 'WB', 'NB'].map((term) => ({
  term,
  factors: [...term].map((letter) => FACTORS[letter as keyof typeof FACTORS]),
}));
const LEVELS = [1, 2, 3];
const PLOTS = LEVELS.flatMap((water) =>
  LEVELS.flatMap((nitrogen) => LEVELS.map((block) => ({ water, nitrogen, block }))),
);
const WEEKS = [0, 1.14, 2.29, 3.57, 4.57];

/** A rate at some levels of the factors, which are given as text. */
function rateAt(rate: string, level: (factor: string) => string): string {
  const terms = TERMS.map(({ term, factors }) => {
    const indices = ['i', 'j'].slice(0, factors.length);
    const tests = factors.map((factor, k) => `(${level(factor)} == ${indices[k]})`);
    return `sum(${indices.map((index) => `${index} in higher`).join(', ')}, ${tests.join(' * ')} * ${rate}_${term}[${indices.join(', ')}])`;
  });
  return `(${[rate, ...terms].join('\n  + ')})`;
}

function factorial(rate: string, name: string, typical: number, sd: number): string {
  return [
    `param ${rate} ~ LogNormal(meanlog = log(${typical}), sdlog = 1)`,
    ...TERMS.map(
      ({ term, factors }) =>
        `param ${rate}_${term}[${factors.map(() => 'higher').join(', ')}] ~ Normal(mean = 0, sd = ${sd})`,
    ),
    `let ${name} = ${rateAt(rate, (factor) => factor)}`,
    `require prod(w in level, n in level, b in level, 0 < ${rateAt(rate, (factor) => factor[0])}) > 0`,
  ].join('\n');
}

const MODEL = `# Cotton aphids in 27 plots: three levels each of water, nitrogen and block (Whitaker and others 2017).
# Deaths rise with C, the aphids that have ever lived in the plot. Level 1 of each factor is the baseline.
# The example's true values: lambda = 1.75, mu = 0.00095, sigma = 1; lambda_B = -0.1154, -0.0225; mu_B = -0.0004, 0.0002.
time week from 0
unit plot
covariate water unit
covariate nitrogen unit
covariate block unit
index level = 1..3
index higher = 2..3
dynamics langevin step 0.06
boundary reject

${factorial('lambda', 'birth_rate', 1.5, 0.5)}

${factorial('mu', 'death_rate', 0.002, 0.001)}

param precision ~ Gamma(shape = 1, rate = 1)
let sigma = 1 / sqrt(precision)

state N ~ Normal(mean = 24, sd = sqrt(90))
state C = N
reaction birth: N -> 2 N + C @ birth_rate * N
reaction death: N -> @ death_rate * N * C
observe aphids ~ Normal(mean = N, sd = sigma * sqrt(N))
`;

function rows(): (string | number)[][] {
  const normal = normalsFrom(2004);
  const table: (string | number)[][] = [['plot', 'water', 'nitrogen', 'block', 'week', 'aphids']];
  for (const [plot, { water, nitrogen, block }] of PLOTS.entries()) {
    const [lambda, mu] = [1.75 + [0, -0.1154, -0.0225][block - 1], 0.00095 + [0, -0.0004, 0.0002][block - 1]];
    let living = Math.max(5, 24 + Math.sqrt(90) * normal());
    let ever = living;
    for (const [visit, week] of WEEKS.entries()) {
      const gap = week - (WEEKS[visit - 1] ?? 0);
      const steps = Math.ceil(gap / 0.06 - 1e-9);
      const firings = (hazard: number): number => (hazard * gap) / steps + Math.sqrt((hazard * gap) / steps) * normal();
      for (let step = 0; step < steps; step++) {
        const [births, deaths] = [firings(lambda * living), firings(mu * living * ever)];
        [living, ever] = [living + births - deaths, ever + births];
      }
      table.push([plot + 1, water, nitrogen, block, week, Math.round(living + Math.sqrt(living) * normal())]);
    }
  }
  return table;
}

export const aphidPlugins: readonly Plugin[] = [
  {
    ...WHITAKER,
    kind: 'model',
    id: 'aphid-growth',
    summary: 'Births and deaths of aphids as a diffusion, with rates from a factorial design',
    create: () => MODEL,
  },
  simulatedExample('aphids', 'Aphid counts in 27 plots of a factorial trial: 39 parameters', MODEL, rows),
];
