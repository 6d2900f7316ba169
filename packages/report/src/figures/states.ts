import { timeAxis } from '../drawing/axes.js';
import { chart } from '../drawing/chart.js';
import { figure, grid, panel } from '../drawing/layout.js';
import { GREEN } from '../drawing/palette.js';
import type { Html } from '../html.js';
import type { ReportData, ReportedUnits } from '../report-data.js';
import { spaced } from '../samples.js';
import { bandAxis, bandKeys, bandMarks, bandsOf, isLong, overflowNote, poolingNote } from './bands.js';
import { shownUnitsNote, unitPanels } from './unit-panels.js';

const MOST_STATES = 12;

const BY_UNIT = { states: 3, units: 8 };

function statesByUnit(data: ReportData, units: ReportedUnits): Html {
  const shown = spaced(data.states.length, BY_UNIT.states).map((index) => data.states[index]);
  return figure(
    bandKeys(GREEN),
    shown.map(({ name, values }) => unitPanels(data, units, BY_UNIT.units, { name, colour: GREEN, draws: values })),
    "Pointwise posterior intervals of each unit's latent states, at the times of its data.",
    shownUnitsNote(units, BY_UNIT.units),
    data.states.length > shown.length &&
      `Showing ${shown.length} of ${data.states.length} states, evenly spaced in the model's order.`,
  );
}

export function statesFigure(data: ReportData): Html | false {
  const { states, times, axis, units } = data;
  if (times.length === 0 || states.every(({ values }) => values.length === 0)) return false;
  if (units) return statesByUnit(data, units);
  const x = timeAxis(axis, times);
  const wide = isLong(times);
  // Spacing them out reaches every compartment of a model with many groups.
  const panels = spaced(states.length, MOST_STATES).map((index) => {
    const { name, values } = states[index];
    const bands = bandsOf(times, values);
    if (bands.length === 0) return panel(name, 'There are no draws.');
    const y = bandAxis(name, bands);
    const marks = bandMarks(bands, y, GREEN);
    return panel(name, chart({ description: `Latent state ${name}`, x, y, marks, wide }), overflowNote(bands, y));
  });
  return figure(
    bandKeys(GREEN),
    grid(panels, wide),
    'Pointwise posterior intervals of the latent states, at the times of the data.',
    poolingNote(times),
    states.length > panels.length &&
      `Showing ${panels.length} of ${states.length} states, evenly spaced in the model's order.`,
  );
}
