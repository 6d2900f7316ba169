import * as Plot from '@observablehq/plot';
import { timeAxis } from '../drawing/axes.js';
import { chart, dots, type Point } from '../drawing/chart.js';
import { type Note, panel, smallGrid } from '../drawing/layout.js';
import { GREY, INK } from '../drawing/palette.js';
import { grouped, shorten } from '../format.js';
import type { Html } from '../html.js';
import type { ReportData, ReportedUnits } from '../report-data.js';
import { extent, spaced } from '../samples.js';
import { bandAxis, bandMarks, bandsOf, barWidthFor, MOST_TIMES } from './bands.js';

/** A quantity over all the rows of a panel. Draws are `[draw][row]`. */
interface Layers {
  readonly name: string;
  readonly colour: string;
  readonly draws: readonly Float64Array[];
  readonly observed?: Float64Array;
  /** Only their median is drawn. */
  readonly reference?: readonly Float64Array[];
}

export function shownUnitsNote({ names }: ReportedUnits, most: number): Note {
  return (
    names.length > most &&
    `Showing ${most} of ${grouped(names.length)} units, evenly spaced in the order of their names.`
  );
}

/** A small chart for each of up to `most` units, all on the same axes. */
export function unitPanels({ axis, times }: ReportData, units: ReportedUnits, most: number, layers: Layers): Html {
  const { name, colour, draws, observed, reference = [] } = layers;
  const views = spaced(units.names.length, most).map((unit) => {
    const own = (values: Float64Array): Float64Array => values.subarray(units.starts[unit], units.starts[unit + 1]);
    const rows = observed ? spaced(own(times).length, MOST_TIMES) : [];
    return {
      title: `${shorten(units.label, 20)} ${shorten(units.names[unit], 40)}`,
      times: own(times),
      bands: bandsOf(own(times), draws.map(own)),
      middle: bandsOf(own(times), reference.map(own)).map(({ time, median }): Point => [time, median]),
      points: rows
        .map((row): Point => [own(times)[row], own(observed as Float64Array)[row]])
        .filter(([, y]) => Number.isFinite(y)),
    };
  });
  const [first, last] = extent(views.flatMap((view) => [view.times[0], view.times[view.times.length - 1]]));
  const x = timeAxis({ ...axis, discrete: axis.discrete || axis.absent }, Float64Array.of(first, last));
  const y = bandAxis(
    name,
    views.flatMap(({ bands }) => bands),
    views.flatMap(({ points, middle }) => [...points, ...middle]),
  );
  return smallGrid(
    views.map(({ title, bands, middle, points }) => {
      const marks = [
        axis.absent || middle.length === 1
          ? dots(middle, GREY, 3)
          : Plot.line(middle, { stroke: GREY, strokeWidth: 1.5 }),
        ...bandMarks(bands, y, colour, axis.absent ? barWidthFor(Math.min(last, MOST_TIMES), 170) : undefined),
        dots(points, INK, points.length > 40 ? 2 : 4),
      ];
      return panel(title, chart({ description: `${name}, ${title}`, x, y, marks, small: true }));
    }),
  );
}
