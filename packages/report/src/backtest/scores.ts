import * as Plot from '@observablehq/plot';
import { linearAxis, timeAxis } from '../drawing/axes.js';
import { chart, dots, type Point } from '../drawing/chart.js';
import { figure, grid, type Key, panel } from '../drawing/layout.js';
import { chainColour, GREY } from '../drawing/palette.js';
import type { Html } from '../html.js';
import { extent, spaced } from '../samples.js';
import { type BacktestData, countedIn, groupsOf, horizonsOf, rowsAhead, type ShownForecast } from './data.js';

const MOST_HORIZONS = 4;
const MOST_COLUMNS = 8;

function shownHorizons(data: BacktestData): number[] {
  const horizons = horizonsOf(data);
  return spaced(horizons.length, MOST_HORIZONS).map((k) => horizons[k]);
}

const horizonKeys = (horizons: readonly number[]): Key[] =>
  horizons.map((horizon, k) => ({ label: rowsAhead(horizon), shape: 'line', colour: chainColour(k) }));

const byColumn = (data: BacktestData): ShownForecast[][] =>
  groupsOf(countedIn(data), ({ column }) => column).slice(0, MOST_COLUMNS);

const byHorizon = (forecasts: readonly ShownForecast[], horizons: readonly number[]): ShownForecast[][] =>
  horizons.map((wanted) => forecasts.filter(({ horizon }) => horizon === wanted));

const curveMarks = (curves: readonly Point[][]): Plot.Markish[] =>
  curves.flatMap((points, k) => [
    Plot.line(points, { stroke: chainColour(k), strokeWidth: 1.3 }),
    points.length <= 80 ? dots(points, chainColour(k), 4) : null,
  ]);

const share = (forecasts: readonly ShownForecast[], of: (forecast: ShownForecast) => number): number =>
  forecasts.reduce((total, forecast) => total + of(forecast), 0) / forecasts.length;

function scorePanel(data: BacktestData, forecasts: readonly ShownForecast[], score: string, label: string): Html {
  const title = `${forecasts[0].column}: ${label}`;
  const all = byHorizon(forecasts, shownHorizons(data)).map((some) =>
    groupsOf(some, ({ time }) => time)
      .map((group): Point => [group[0].time, share(group, ({ scores }) => scores[score])])
      .sort(([a], [b]) => a - b),
  );
  const curves = all.map((points) => points.filter(([, value]) => Number.isFinite(value)));
  const points = curves.flat();
  if (points.length === 0) return panel(title, 'This score has no finite value.');
  const x = timeAxis(data.schema.time, Float64Array.from(points, ([time]) => time).sort());
  const [low, high] = extent(points.map(([, value]) => value));
  const y = linearAxis(label, [score === 'log' ? low : 0, high]);
  const infinite = all.flat().length - points.length;
  return panel(
    title,
    chart({ description: title, x, y, marks: curveMarks(curves), wide: true }),
    infinite > 0 && `Infinite, and not drawn: ${infinite}.`,
  );
}

export function scoresFigure(data: BacktestData): Html | false {
  const panels = byColumn(data).flatMap((forecasts) => [
    scorePanel(data, forecasts, 'log', 'log score'),
    scorePanel(data, forecasts, 'crps', 'CRPS'),
  ]);
  return (
    panels.length > 0 &&
    figure(
      horizonKeys(shownHorizons(data)),
      grid(panels, true),
      'Lower is better. Each score stands at the time that was forecast.',
      data.series.units && 'It is the mean over the units that were held out.',
    )
  );
}

const PERCENT = [0, 100] as const;
const BINS = 10;

function coveragePanel({ probabilities }: BacktestData, column: string, groups: readonly ShownForecast[][]): Html {
  const last = probabilities.length - 1;
  const curves = groups.map((some) =>
    probabilities
      .filter((probability) => probability < 0.5 && some.length > 0)
      .map(
        (probability, k): Point => [
          100 * (1 - 2 * probability),
          100 *
            share(some, ({ quantiles, outcome }) => Number(quantiles[k] <= outcome && outcome <= quantiles[last - k])),
        ],
      ),
  );
  const diagonal = Plot.line(
    PERCENT.map((end) => [end, end]),
    { stroke: GREY, strokeDasharray: '4 3' },
  );
  const title = `${column}: coverage`;
  const [x, y] = ['nominal (%)', 'observed (%)'].map((label) => linearAxis(label, PERCENT));
  return panel(title, chart({ description: title, x, y, marks: [diagonal, ...curveMarks(curves)], wide: true }));
}

function rankPanel(column: string, groups: readonly ShownForecast[][]): Html {
  const width = 0.84 / BINS / groups.length;
  const bars = groups.flatMap((some, k) =>
    Array.from({ length: some.length > 0 ? BINS : 0 }, (_, bin) => {
      const x1 = (bin + 0.08) / BINS + k * width;
      const y = 100 * share(some, ({ pit }) => Number(Math.floor(pit * BINS) === bin));
      return { x1, x2: x1 + width, y, fill: chainColour(k) };
    }),
  );
  const marks = [
    Plot.rectY(bars, { x1: 'x1', x2: 'x2', y: 'y', fill: 'fill', fillOpacity: 0.85 }),
    Plot.ruleY([100 / BINS], { stroke: GREY, strokeDasharray: '4 3' }),
  ];
  const title = `${column}: where the outcomes fell`;
  const x = linearAxis("forecast's cdf at outcome", [0, 1]);
  const y = linearAxis('forecasts (%)', [0, Math.max(20, ...bars.map((bar) => bar.y))]);
  return panel(title, chart({ description: title, x, y, marks, wide: true, grounded: true }));
}

export function calibrationFigure(data: BacktestData): Html | false {
  const horizons = shownHorizons(data);
  const panels = byColumn(data).flatMap((forecasts) => {
    const [groups, { column }] = [byHorizon(forecasts, horizons), forecasts[0]];
    return [coveragePanel(data, column, groups), rankPanel(column, groups)];
  });
  return (
    panels.length > 0 &&
    figure(
      horizonKeys(horizons),
      grid(panels, true),
      'Calibrated forecasts follow the dashed lines, up to chance. Coverage below the line, or outcomes piled at both ends,',
      'means intervals that are too narrow; a pile at one end means bias. Intervals of small counts cover more than their level.',
    )
  );
}
