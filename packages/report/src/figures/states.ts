import { timeAxis } from '../drawing/axes.js';
import { chart } from '../drawing/chart.js';
import { figure, grid, panel } from '../drawing/layout.js';
import { GREEN } from '../drawing/palette.js';
import type { Html } from '../html.js';
import type { ReportData } from '../report-data.js';
import { spaced } from '../samples.js';
import { bandAxis, bandKeys, bandMarks, bandsOf, isLong, overflowNote, poolingNote } from './bands.js';

const MOST_STATES = 12;

export function statesFigure({ states, times, axis }: ReportData): Html | false {
  if (times.length === 0 || states.every(({ values }) => values.length === 0)) return false;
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
