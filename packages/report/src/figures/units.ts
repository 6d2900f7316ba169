import { figure } from '../drawing/layout.js';
import { BLUE, GREY, INK } from '../drawing/palette.js';
import type { Html } from '../html.js';
import type { ReportData } from '../report-data.js';
import { bandKeys } from './bands.js';
import { shownUnitsNote, unitPanels } from './unit-panels.js';

const MOST_COLUMNS = 3;
const MOST_PANELS = 24;

export function unitsFigure(data: ReportData): Html | false {
  const { units, columns } = data;
  if (!units || columns.length === 0) return false;
  const shown = columns.slice(0, MOST_COLUMNS);
  const most = MOST_PANELS / shown.length;
  return figure(
    [
      { label: 'Data', shape: 'dot', colour: INK },
      ...bandKeys(BLUE),
      { label: 'Median for a new unit', shape: 'line', colour: GREY },
    ],
    shown.map(({ name, observed, fitted, posteriorPredictive }) =>
      unitPanels(data, units, most, { name, colour: BLUE, draws: fitted, observed, reference: posteriorPredictive }),
    ),
    "Each unit's data over pointwise intervals of new observations of its own effects and latent path.",
    'The new unit is drawn from the population, with the same covariates.',
    shownUnitsNote(units, most),
    columns.length > shown.length && `Showing the first ${shown.length} of ${columns.length} columns.`,
  );
}
