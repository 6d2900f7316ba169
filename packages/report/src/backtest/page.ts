import { formatTime } from '@motes/core';
import { exponentOf, grouped, significant, toPlace } from '../format.js';
import { type Content, type Html, html } from '../html.js';
import { STYLE } from '../style.js';
import { type BacktestData, horizonsOf } from './data.js';
import { intervalsFigure } from './intervals.js';
import { calibrationFigure, scoresFigure } from './scores.js';

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

const distinct = (texts: readonly (string | undefined)[]): string[] =>
  [...new Set(texts)].filter((text) => text !== undefined);

function verdict({ origins, warnings }: BacktestData): Html {
  const converged = origins.filter(({ status }) => status === 'converged').length;
  const reasons = distinct(origins.map(({ approximation }) => approximation));
  const tone = converged < origins.length ? 'failed' : reasons.length + warnings.length > 0 ? 'warned' : 'passed';
  const exactness = origins.some(({ method }) => method) && ` · ${reasons.length > 0 ? 'approximate' : 'exact'} method`;
  return html`<section id="verdict" class="verdict ${tone}">
<h2>The fit converged at ${converged} of ${origins.length} origins${exactness}</h2>
${reasons.length > 0 && html`<p><strong>Why it is approximate:</strong> ${reasons.join('; ')}</p>`}
${warnings.length > 0 && html`<h3>Warnings</h3><ul>${warnings.map((warning) => html`<li>${warning}</li>`)}</ul>`}
</section>`;
}

function table(headings: readonly string[], rows: readonly (readonly Content[])[]): Html {
  const line = ([first, ...cells]: readonly Content[]): Html =>
    html`<tr><th scope="row"><bdi>${first}</bdi></th>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>\n`;
  return html`<div class="scroll" tabindex="0"><table>
<thead><tr>${headings.map((heading) => html`<th scope="col">${heading}</th>`)}</tr></thead>
<tbody>${rows.map(line)}</tbody></table></div>`;
}

const SHOWN_SCORES = {
  log: 'Log score',
  crps: 'CRPS',
  wis: 'Weighted interval score',
  nees: 'NEES',
  coverage50: '50% coverage',
  coverage80: '80% coverage',
  coverage95: '95% coverage',
};

function meanCell(name: string, { mean, se }: { mean: number; se: number }): Html {
  const [value, error] = name.startsWith('coverage')
    ? [`${Math.round(100 * mean)}%`, Math.round(100 * se)]
    : [se > 0 ? toPlace(mean, exponentOf(se) - 1) : significant(mean, 3), significant(se, 2)];
  return html`${value}${se > 0 && html` <small>± ${error}</small>`}`;
}

function meansTable({ means }: BacktestData): Html | false {
  const rows = means.map(({ column, horizon, count, scores }) => [
    ...[column, horizon, count],
    ...Object.keys(SHOWN_SCORES).map((name) => meanCell(name, scores[name])),
  ]);
  return (
    rows.length > 0 &&
    html`${table(['Column', 'Rows ahead', 'Forecasts', ...Object.values(SHOWN_SCORES)], rows)}
<p class="caption">Lower is better for the three scores. NEES is the squared error over the forecast's variance: it should be
near 1, and more means overconfidence. ± is a standard error by the block bootstrap, where there are enough forecasts.</p>`
  );
}

const STATUS = { converged: 'Converged', 'not-converged': 'Not converged', failed: 'Failed' };

function originsTable({ origins, schema }: BacktestData): Html {
  const rows = origins.map(({ unit, time, status, verdict: words, start, method, ess, rhat }) => [
    (unit === undefined ? '' : `${unit}, `) + formatTime(schema.time, time),
    status === 'converged' ? STATUS[status] : html`<span class="flag" title="${words}">${STATUS[status]}</span>`,
    ...[start, method, ess === undefined ? ess : grouped(Math.floor(ess)), rhat?.toFixed(3)].map((cell) => cell ?? '–'),
  ]);
  const open = origins.some(({ status }) => status !== 'converged');
  return html`<details${open && ' open'}><summary>The fit at each of the ${origins.length} origins</summary>
${table(['Origin', 'Fit', 'Start', 'Method', 'Least ESS', 'Greatest R-hat'], rows)}</details>`;
}

function methods(data: BacktestData): Html {
  const { origins, schema, lags, seed } = data;
  const used = distinct(origins.map(({ method, filter }) => method && `${method} with the filter ${filter}`));
  const late = Object.entries(lags).map(([name, lag]) => `the last ${lag} of ${name}`);
  const sentences = [
    `At each of ${origins.length} origins the model was fitted to the rows up to that origin`,
    late.length > 0 && `, less ${late.join(' and ')}, which were taken as not yet reported`,
    schema.unit !== undefined && `, and to every other ${schema.unit} in full`,
    used.length > 0 ? `. The method was ${used.join(', or ')}.` : '.',
    data.forecasts.length > 0 &&
      ` The forecasts are the posterior predictive laws ${horizonsOf(data).join(', ')} rows on. The log score is minus the log of the model's density of the outcome, averaged over the posterior and the paths. The other scores come from simulated outcomes.`,
    schema.columns.some(({ role }) => role === 'covariate') && ' Later values of the covariates were taken as known.',
    ` The seed was ${seed}.`,
  ];
  return html`<p class="methods">${sentences}</p>`;
}

export function backtestPage(data: BacktestData): Html {
  const sections = [
    { id: 'means', title: 'Mean scores', body: meansTable(data) },
    { id: 'forecasts', title: 'Forecasts and outcomes', body: intervalsFigure(data) },
    { id: 'scores', title: 'Scores over time', body: scoresFigure(data) },
    { id: 'calibration', title: 'Calibration', body: calibrationFigure(data) },
    { id: 'origins', title: 'Origins', body: originsTable(data) },
    { id: 'methods', title: 'Methods', body: methods(data) },
    { id: 'model', title: 'Model', body: !!data.modelText && html`<pre><code>${data.modelText}</code></pre>` },
  ].filter(({ body }) => body);
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${{ markup: POLICY }}">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>${data.title}</title><style>${STYLE}</style></head>
<body><main><h1>${data.title}</h1>
${verdict(data)}
<nav>${sections.map(({ id, title }) => html`<a href="#${id}">${title}</a>`)}</nav>
${sections.map(({ id, title, body }) => html`<section id="${id}"><h2>${title}</h2>\n${body}</section>\n`)}
</main></body></html>
`;
}
