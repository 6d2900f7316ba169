import type { FitSummary } from '@motes/fit';
import { duration, quoted, significant, table } from './text.js';

function filterText({ filter, particles, pipeline }: FitSummary): string {
  if (!filter || pipeline) return '';
  return `, filter ${filter}${particles ? ` with ${particles} ${particles === 1 ? 'particle' : 'particles'}` : ''}`;
}

/** Enough digits to show the first two of the sd. */
export function digitsFor({ mean, sd }: { mean: number; sd: number }): number {
  return Math.min(12, Math.max(3, Math.floor(Math.log10(Math.abs(mean))) - Math.floor(Math.log10(sd)) + 2) || 3);
}

export function summaryText(summary: FitSummary): string {
  const { maximum, logEvidence, population } = summary;
  const rows = Object.entries(summary.parameters).map(([name, each]) => [
    name,
    ...(maximum ? [significant(maximum.parameters[name] ?? Number.NaN, each.sd > 0 ? digitsFor(each) : 3)] : []),
    significant(each.mean, each.sd > 0 ? digitsFor(each) : 3),
    significant(each.sd, 2),
    ...[each.q025, each.median, each.q975].map((value) => significant(value, each.sd > 0 ? digitsFor(each) : 3)),
    ...[each.essBulk, each.essTail].map((ess) => (Number.isNaN(ess) ? 'NA' : ess.toFixed(0))),
    Number.isNaN(each.rhat) ? 'NA' : each.rhat.toFixed(3),
  ]);
  const header = [
    '',
    ...(maximum ? ['maximum'] : []),
    'mean',
    'sd',
    '2.5%',
    '50%',
    '97.5%',
    'ESS bulk',
    'ESS tail',
    'R-hat',
  ];
  const exactness = summary.approximation ? `approximate (${summary.approximation})` : `exact for ${summary.process}`;
  return [
    rows.length > 0 ? table([header, ...rows]) : '',
    summary.verdict,
    ...(maximum ? [`Log-likelihood at the maximum: ${maximum.logLikelihood.toFixed(2)}.`] : []),
    ...(logEvidence ? [`Log evidence: ${logEvidence.value.toFixed(3)} (se ${significant(logEvidence.se, 2)}).`] : []),
    ...(population || summary.pipeline ? summary.notes : []),
    `Method ${summary.method}${filterText(summary)}: ${exactness}.`,
    ...(summary.choice
      ? [
          ...summary.choice.reasons,
          `Chosen by auto. To repeat the choice: ${summary.choice.flags.map(quoted).join(' ')}`,
        ]
      : []),
    `${summary.chains} × ${population ? `${population} members` : `${summary.pipeline ? 'up to ' : ''}${summary.iterations} iterations`} in ${duration(summary.seconds)} (${duration(summary.cpuSeconds)} of CPU), seed ${summary.seed}.\n`,
  ].join('\n');
}
