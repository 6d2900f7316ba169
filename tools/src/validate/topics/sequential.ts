import { createProblem, type FitOptions, type FitSummary, fit } from '@motes/fit';
import { logGamma, logMeanExp, stream } from '@motes/math';
import { agrees, atMost, type Uncertain } from '../../harness/findings.js';
import type { Row, RowContext } from '../../harness/row.js';

const AUTOREGRESSION = `param phi ~ Uniform(min = -1, max = 1)
param sigma ~ Uniform(min = 0.2, max = 3)
state x ~ Normal(mean = 0, sd = 1)
next x ~ Normal(mean = phi * x, sd = sigma)
observe y ~ Normal(mean = x, sd = 0.7)`;

function simulated(rows: number): number[] {
  const rng = stream('sequential');
  let x = rng.normal();
  return Array.from({ length: rows }, () => {
    x = 0.7 * x + rng.normal();
    return x + 0.7 * rng.normal();
  });
}

/** A Kalman filter that shares nothing with the library's. */
function logLikelihood(y: readonly number[], phi: number, sigma: number): number {
  let [m, p, sum] = [0, 1, 0];
  for (const value of y) {
    const [ahead, spread] = [phi * m, phi * phi * p + sigma * sigma];
    const total = spread + 0.49;
    sum -= 0.5 * (Math.log(2 * Math.PI * total) + (value - ahead) ** 2 / total);
    [m, p] = [ahead + (spread / total) * (value - ahead), (spread * 0.49) / total];
  }
  return sum;
}

const CELLS = 400;
const NAMES = ['phi', 'sigma'] as const;
type Cell = Record<(typeof NAMES)[number] | 'logLikelihood', number>;

function grid(y: readonly number[]): Cell[] {
  return Array.from({ length: CELLS * CELLS }, (_, k) => {
    const phi = -1 + (2 * ((k % CELLS) + 0.5)) / CELLS;
    const sigma = 0.2 + (2.8 * (Math.floor(k / CELLS) + 0.5)) / CELLS;
    return { phi, sigma, logLikelihood: logLikelihood(y, phi, sigma) };
  });
}

/** Many populations, so that the standard error of the evidence can be trusted. */
async function summaryOf(model: string, y: readonly number[], options: FitOptions): Promise<FitSummary> {
  const problem = await createProblem(model, { time: y.map((_, k) => k + 1), y });
  return (await fit(problem, { seed: 1, chains: 16, ...options })).summary;
}

const exactly = (value: number): Uncertain => ({ value, se: 0 });
const meanOf = ({ parameters }: FitSummary, name: string): Uncertain => ({
  value: parameters[name].mean,
  se: parameters[name].mcse,
});

async function evidence({ size, report }: RowContext): Promise<void> {
  const y = simulated(size(40, 15));
  // The constraint takes away half of the prior, and cuts through the posterior.
  const cells = grid(y).filter(({ phi, sigma }) => sigma < 0.2 + 1.4 * (phi + 1) && phi < 0.8);
  const model = `${AUTOREGRESSION}\nrequire sigma < 0.2 + 1.4 * (phi + 1)\nrequire phi < 0.8`;
  const truth = logMeanExp(cells.map((cell) => cell.logLikelihood)).value;
  const options = { population: size(500, 100) };
  const ways: [string, FitOptions][] = [
    ['smc2', { method: 'smc2', filter: 'bootstrap', options }],
    ['smc2 from 4 particles', { method: 'smc2', filter: 'bootstrap', particles: 4, options }],
    ['tempered-smc', { method: 'tempered-smc', filter: 'bootstrap', options }],
    [
      'tempered-smc from a surrogate',
      { method: 'tempered-smc', filter: 'bootstrap', options: { ...options, surrogate: 'auto' } },
    ],
    [
      'liu-west, augmented',
      { method: 'liu-west', options: { population: size(100_000, 10_000), variant: 'augmented' } },
    ],
  ];
  for (const [label, choices] of ways) {
    const summary = await summaryOf(model, y, choices);
    report(agrees(`${label}: log evidence`, summary.logEvidence as Uncertain, exactly(truth), size(0.06, 0.15)));
    for (const name of NAMES) {
      const mean =
        cells.reduce((sum, cell) => sum + cell[name] * Math.exp(cell.logLikelihood - truth), 0) / cells.length;
      report(agrees(`${label}: mean of ${name}`, meanOf(summary, name), exactly(mean), 0.02));
    }
  }
}

/** The standard errors from the curvature of the log-likelihood at its maximum. */
function standardErrors(y: readonly number[], { phi, sigma }: Cell): Record<(typeof NAMES)[number], number> {
  const h = 1e-3;
  const at = (i: number, j: number): number => logLikelihood(y, phi + i * h, sigma + j * h) / h ** 2;
  const [a, b] = [2 * at(0, 0) - at(1, 0) - at(-1, 0), 2 * at(0, 0) - at(0, 1) - at(0, -1)];
  const cross = (at(1, 1) - at(1, -1) - at(-1, 1) + at(-1, -1)) / 4;
  return { phi: Math.sqrt(b / (a * b - cross ** 2)), sigma: Math.sqrt(a / (a * b - cross ** 2)) };
}

async function maximum({ size, report }: RowContext): Promise<void> {
  const y = simulated(100);
  const best = grid(y).reduce((a, b) => (b.logLikelihood > a.logLikelihood ? b : a));
  const errors = standardErrors(y, best);
  const summary = await summaryOf(AUTOREGRESSION, y, {
    method: 'if2',
    chains: 2,
    options: { population: size(150, 20) },
  });
  for (const name of NAMES) {
    const gap = Math.abs((summary.maximum?.parameters[name] ?? Number.NaN) - best[name]);
    report(atMost(`if2: distance of ${name} from the Kalman maximum, in standard errors`, gap / errors[name], 0.25));
    // At 100 rows the curvature gives the sampling sd only to about a fifth.
    const ratio = summary.parameters[name].sd / errors[name];
    report(atMost(`if2: bootstrap sd of ${name} against the curvature's`, Math.max(ratio, 1 / ratio), size(1.35, 1.7)));
  }
}

async function conjugate({ size, report }: RowContext): Promise<void> {
  const y = [7, 0, 12, 5, 9, 1, 6, 8, 4, 10];
  const [a, b, rho] = [6, 1, 0.8];
  const [shape, rate] = [a + y.reduce((sum, count) => sum + count), b + rho * y.length];
  const constants = y.reduce((sum, count) => sum + count * Math.log(rho) - logGamma(count + 1), 0);
  const truth = constants + a * Math.log(b) - logGamma(a) + logGamma(shape) - shape * Math.log(rate);
  const ways = [
    ['leap step 0.1', 'incidence-hazard'],
    ['leap step 0.1', 'none'],
    ['jump', 'none'],
  ];
  for (const [dynamics, bridge] of ways) {
    const model = `dynamics ${dynamics}\nparam h ~ Gamma(shape = ${a}, rate = ${b})\nstate X = 0
reaction arrival: -> X @ h\nobserve y ~ Binomial(n = count(arrival), p = ${rho})`;
    const summary = await summaryOf(model, y, {
      method: 'storvik',
      options: { bridge, population: size(100_000, 10_000) },
    });
    const label = `storvik, ${dynamics}, bridge ${bridge}`;
    const { sd, essTail } = summary.parameters.h;
    report(agrees(`${label}: log evidence`, summary.logEvidence as Uncertain, exactly(truth), size(0.02, 0.06)));
    report(agrees(`${label}: mean`, meanOf(summary, 'h'), exactly(shape / rate), 0.03));
    report(agrees(`${label}: sd`, { value: sd, se: sd / Math.sqrt(essTail) }, exactly(Math.sqrt(shape) / rate), 0.03));
  }
}

export const rows: readonly Row[] = [
  { name: 'smc-evidence', run: evidence },
  { name: 'if2-maximum', run: maximum },
  { name: 'storvik-conjugate', run: conjugate },
];
