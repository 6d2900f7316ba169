import { essTargetOf, flagsOf, RHAT_LIMIT, SENSITIVITY_LIMIT } from './flags.js';
import { estimate, grouped, significant, toPlace } from './format.js';
import { type Html, html } from './html.js';
import type { ReportData, ReportedQuantity } from './report-data.js';

const HEADINGS = ['Mean', 'SD', '2.5%', 'Median', '97.5%', 'MCSE', 'Bulk ESS', 'Tail ESS', 'R‑hat'];

const cell = (text: string, flagged: boolean = false): Html =>
  flagged ? html`<td class="flag">▲&nbsp;${text}</td>` : html`<td>${text}</td>`;

// Rounding goes towards the limit's far side, so that a flagged value never reads as a passing one.
const essText = (ess: number): string => (Number.isFinite(ess) ? grouped(Math.floor(ess)) : '–');
function rhatText(rhat: number): string {
  if (!(rhat < 10)) return significant(rhat, 3);
  return (rhat > RHAT_LIMIT ? Math.max(rhat, RHAT_LIMIT + 0.001) : rhat).toFixed(3);
}

function sensitivityText(shift: number): string {
  return toPlace(Math.round(100 * shift) / 100, -2, Math.abs(shift) < 1e4);
}

function row(quantity: ReportedQuantity, essTarget: number, withSensitivity: boolean): Html {
  const { mean, sd, q025, median, q975, mcse, essBulk, essTail, rhat } = quantity.summary;
  const flags = flagsOf(quantity, essTarget);
  // Heavy tails inflate the sd, so the interval has a say too.
  const spread = Math.min(sd, (q975 - q025) / 4);
  const cells = [
    cell(estimate(mean, spread)),
    cell(significant(sd, 2)),
    [q025, median, q975].map((value) => cell(estimate(value, spread))),
    cell(significant(mcse, 2)),
    cell(essText(essBulk), flags.essBulk),
    cell(essText(essTail), flags.essTail),
    cell(rhatText(rhat), flags.rhat),
    withSensitivity && cell(sensitivityText(quantity.priorSensitivity ?? Number.NaN), flags.sensitivity),
  ];
  const tag = quantity.derived && html` <small>derived</small>`;
  return html`<tr><th scope="row"><bdi>${quantity.name}</bdi>${tag}</th>${cells}</tr>\n`;
}

export function summaryTable(data: ReportData): Html | false {
  if (data.quantities.length === 0) return false;
  const essTarget = essTargetOf(data);
  const withSensitivity = data.quantities.some(({ priorSensitivity }) => priorSensitivity !== undefined);
  const headings = withSensitivity ? [...HEADINGS, 'Prior sensitivity'] : HEADINGS;
  const sensitivity = `Prior sensitivity is how far the mean moves, in posterior SDs, when the log density of the prior is
doubled; ▲ marks a move of more than ${SENSITIVITY_LIMIT}.`;
  return html`<div class="scroll" tabindex="0"><table>
<thead><tr><th scope="col">Quantity</th>${headings.map((heading) => html`<th scope="col">${heading}</th>`)}</tr></thead>
<tbody>${data.quantities.map((quantity) => row(quantity, essTarget, withSensitivity))}</tbody></table></div>
<p class="caption">▲ marks an R-hat above ${RHAT_LIMIT} or an effective sample size (ESS) below ${grouped(essTarget)}.
MCSE is the Monte Carlo standard error of the mean. ${withSensitivity && sensitivity}
A dash marks what cannot be computed.</p>`;
}
