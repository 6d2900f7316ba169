import type { Chains, PipelineDraw, WorstDiagnostics } from '@motes/core';
import { summarise } from '@motes/diagnostics';
import { Column } from '../local/chains.js';
import type { Scaling } from '../product/survey.js';
import type { SampledPart } from './state.js';

type Stored = Pick<SampledPart, 'basis' | 'rows'>;

export const widthOf = ({ basis }: Pick<Stored, 'basis'>): number => Column.coefficients + basis.means.length;
export const keptDraws = (part: Stored): number => part.rows[0].length / widthOf(part);

export function columnOf(part: Stored, column: number): Chains {
  const width = widthOf(part);
  return part.rows.map((rows) => new Float64Array(rows.length / width).map((_, draw) => rows[draw * width + column]));
}

/** The k-th of `count` evenly spaced rows of a chain. */
export function spacedRow(part: Stored, chain: number, k: number, count: number): Float64Array {
  const start = widthOf(part) * Math.floor((k * keptDraws(part)) / count);
  return part.rows[chain].subarray(start, start + widthOf(part));
}

export function worstOf(all: readonly WorstDiagnostics[]): WorstDiagnostics {
  return all.reduce((a, b) => ({
    ess: b.ess.value < a.ess.value ? b.ess : a.ess,
    rhat: b.rhat.value > a.rhat.value ? b.rhat : a.rhat,
  }));
}

/** A diagnostic that cannot be computed is a failure. */
export function diagnose(name: string, chains: Chains): WorstDiagnostics {
  const { essBulk, essTail, rhat } = summarise(chains);
  return { ess: { name, value: Math.min(essBulk, essTail) || 0 }, rhat: { name, value: rhat || Infinity } };
}

/** The name of each column that a part's chains are judged by. */
export function localQuantities({ covariates }: Scaling, { basis }: Pick<Stored, 'basis'>): [number, string][] {
  const coefficients = [
    'intercept',
    ...basis.covariates.map((index) => `beta[${covariates[index].name}]`),
    ...Array.from(basis.knots.x, (_, j) => `delta[${j + 1}]`),
  ];
  const named = coefficients.map((name, j): [number, string] => [Column.coefficients + j, name]);
  return basis.knots.x.length === 0
    ? named
    : [...named, [Column.variance, 'sigma2'], [Column.logLikelihood, 'the log-likelihood']];
}

/** The intercept is the model's parameter, and comes before these. */
export const reportedQuantities = ({ covariates }: Scaling): string[] => [
  ...covariates.map(({ name }) => `beta[${name}]`),
  'spread',
];

/**
 * Joins the parts' independent draws. The intercept and the spread are the mean and the sd of the local linear
 * predictors over all sites. A slope is the mean, over the sites of the parts in which it can be told, in the user's units.
 */
export function pooledDraws({ covariates }: Scaling, parts: readonly SampledPart[]): PipelineDraw[][] {
  const count = Math.min(...parts.map(keptDraws));
  const total = parts.reduce((all, { sites }) => all + sites, 0);
  const informed = covariates.map((_, index) =>
    parts.reduce((all, { sites, basis }) => all + (basis.covariates.includes(index) ? sites : 0), 0),
  );
  const pooled = (chain: number, k: number): PipelineDraw => {
    const slopes = covariates.map((_, index) => (informed[index] > 0 ? 0 : Number.NaN));
    let [level, meanSquare, logLikelihood, logPosterior] = [0, 0, 0, 0];
    for (const part of parts) {
      const row = spacedRow(part, chain, k, count);
      level += (part.sites / total) * row[Column.coefficients];
      meanSquare += (part.sites / total) * row[Column.meanSquare];
      logLikelihood += row[Column.logLikelihood];
      logPosterior += row[Column.logPosterior];
      for (const [j, index] of part.basis.covariates.entries())
        slopes[index] += ((part.sites / informed[index]) * row[Column.coefficients + 1 + j]) / covariates[index].sd;
    }
    const variance = meanSquare - level * level;
    const spread = variance > 1e-10 * meanSquare ? Math.sqrt(variance) : 0;
    return { values: [level, ...slopes, spread], logLikelihood, logPosterior };
  };
  return parts[0].rows.map((_, chain) => Array.from({ length: count }, (_draw, k) => pooled(chain, k)));
}
