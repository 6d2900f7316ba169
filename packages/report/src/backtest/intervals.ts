import { splitUnits } from '@motes/core';
import * as Plot from '@observablehq/plot';
import { timeAxis } from '../drawing/axes.js';
import { chart, dots, type Point } from '../drawing/chart.js';
import { figure, grid, type Key, panel } from '../drawing/layout.js';
import { BLUE, GREY, INK, VERMILION } from '../drawing/palette.js';
import { type Band, bandAxis, bandKeys, bandMarks, barWidthFor, overflowNote } from '../figures/bands.js';
import type { Html } from '../html.js';
import { spaced } from '../samples.js';
import { type BacktestData, groupsOf, horizonsOf, rowsAhead, type ShownForecast } from './data.js';

const MOST_PANELS = 24;
const MOST_HORIZONS = 4;
const ROOM = 400;

function bandOf({ probabilities }: BacktestData, { time, quantiles }: ShownForecast): Band {
  const [lowest, low, median, high, highest] = [0.025, 0.25, 0.5, 0.75, 0.975].map(
    (probability) => quantiles[probabilities.indexOf(probability)],
  );
  return { time, lowest, low, median, high, highest };
}

/** The column's data in the forecasts' unit, from a while before the first origin to the last row forecast. */
function dataAround({ series, schema }: BacktestData, forecasts: readonly ShownForecast[]): Point[] {
  const [{ unit, column, origin }] = forecasts;
  const { times, columns } = splitUnits(series)[series.units?.names.indexOf(unit as string) ?? 0];
  const cells = columns[schema.columns.findIndex(({ name }) => name === column)];
  const last = forecasts.reduce((latest, { time }) => Math.max(latest, time), origin);
  return Array.from(times, (time, row): Point => [time, cells[row]]).filter(
    ([time, value], row) =>
      time <= last && !Number.isNaN(value) && (time >= origin - (last - origin) / 2 || times[row + 10] >= origin),
  );
}

const titleOf = ({ schema }: BacktestData, { unit, column }: ShownForecast): string =>
  unit === undefined ? column : `${column}, ${schema.unit} ${unit}`;

const originMarks = (fans: readonly ShownForecast[][]): Plot.Markish =>
  Plot.ruleX(
    fans.map(([{ origin }]) => origin),
    { stroke: GREY, strokeDasharray: '2 3', strokeOpacity: 0.7 },
  );

/** Panels for one column of one unit. They share their axes. */
function panelsOf(data: BacktestData, all: readonly ShownForecast[]): Html[] {
  const points = dataAround(data, all);
  const x = timeAxis(
    data.schema.time,
    Float64Array.from(points, ([time]) => time),
  );
  const bands = (some: readonly ShownForecast[]): Band[] => some.map((forecast) => bandOf(data, forecast));
  const y = bandAxis(all[0].column, bands(all), points);
  const barWidth = Math.max(1, barWidthFor(points.length, ROOM));
  const draw = (title: string, groups: readonly ShownForecast[][], asBars: boolean): Html => {
    const shown = groups.flat();
    const missed = shown.filter(({ scores }) => scores.coverage95 === 0);
    const marks = [
      ...groups
        .filter((group) => group.length > 0)
        .flatMap((group) =>
          bandMarks(bands(group), y, group[0].converged ? BLUE : GREY, asBars || group.length === 1 ? barWidth : 0),
        ),
      asBars ? null : originMarks(groups),
      dots(points, INK, Math.min(4, barWidth + 1)),
      dots(
        missed.map(({ time, outcome }) => [time, outcome]),
        VERMILION,
        Math.min(6, barWidth + 3),
      ),
    ];
    const heading = `${titleOf(data, all[0])}: ${title}`;
    return panel(heading, chart({ description: heading, x, y, marks, wide: true }), overflowNote(bands(shown), y));
  };
  const horizons = horizonsOf(data);
  const byHorizon = spaced(horizons.length, MOST_HORIZONS - 1).map((k) =>
    draw(
      rowsAhead(horizons[k]),
      groupsOf(
        all.filter(({ horizon }) => horizon === horizons[k]),
        ({ converged }) => converged,
      ),
      true,
    ),
  );
  if (horizons.length === 1) return byHorizon;
  const fans: ShownForecast[][] = [];
  for (const fan of groupsOf(all, ({ origin }) => origin))
    if (!(fan[0].origin < (fans.at(-1)?.at(-1)?.time ?? -Infinity))) fans.push(fan);
  return [draw('all horizons, from some origins', fans, false), ...byHorizon];
}

export function intervalsFigure(data: BacktestData): Html | false {
  const groups = groupsOf(data.forecasts, ({ unit, column }) => [unit, column]);
  if (groups.length === 0) return false;
  const each = Math.min(MOST_HORIZONS, 2 * horizonsOf(data).length - 1);
  const shown = groups.slice(0, Math.floor(MOST_PANELS / each));
  const keys: Key[] = [
    { label: 'Data', shape: 'dot', colour: INK },
    { label: 'Outside the 95% interval', shape: 'dot', colour: VERMILION },
    ...bandKeys(BLUE),
  ];
  if (data.forecasts.some(({ converged }) => !converged))
    keys.push({ label: 'From a fit that did not converge', shape: 'area', colour: GREY, opacity: 0.5 });
  return figure(
    keys,
    grid(
      shown.flatMap((group) => panelsOf(data, group)),
      true,
    ),
    'Each forecast stands at the time that it is for, and was made from the data as they stood at its origin.',
    each > 1 && 'Dotted lines mark origins.',
    shown.length < groups.length &&
      `These are the first ${shown.length} of ${groups.length} series; scores.csv has all.`,
  );
}
