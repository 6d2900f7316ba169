import type { ChartLayer, ChartPanel, Figure } from '@motes/core';
import * as Plot from '@observablehq/plot';
import { type Axis, linearAxis } from '../drawing/axes.js';
import { chart, dots, type Point } from '../drawing/chart.js';
import { figure, grid, type Key, panel } from '../drawing/layout.js';
import { map } from '../drawing/map.js';
import { chainColour } from '../drawing/palette.js';
import type { Html } from '../html.js';

const BAND_OPACITY = 0.2;

function axisFor(label: string, lists: readonly ArrayLike<number>[]): Axis | undefined {
  const values = Float64Array.from(lists.flatMap((list) => Array.from(list)).filter(Number.isFinite)).sort();
  if (values.length === 0) return undefined;
  return linearAxis(label, [values[0], values[values.length - 1]], values.every(Number.isInteger));
}

function marksOf({ mark, x, y, low, high }: ChartLayer, colour: string): Plot.Markish[] {
  const shown = Array.from(x, (_, k) => k).filter((k) => Number.isFinite(x[k] + y[k]));
  const points = shown.map((k): Point => [x[k], y[k]]);
  const range = low && high && { x: (k: number) => x[k], y1: (k: number) => low[k], y2: (k: number) => high[k] };
  if (mark === 'dots') return [range && Plot.ruleX(shown, { ...range, stroke: colour }), dots(points, colour, 5)];
  return [
    range && Plot.areaY(shown, { ...range, fill: colour, fillOpacity: BAND_OPACITY }),
    Plot.line(points, { stroke: colour }),
  ];
}

function chartOf({ title, xLabel, yLabel, layers }: ChartPanel, labels: readonly string[]): Html | string {
  const x = axisFor(
    xLabel,
    layers.map((layer) => layer.x),
  );
  const y = axisFor(
    yLabel,
    layers.flatMap((layer) => [layer.y, layer.low ?? [], layer.high ?? []]),
  );
  if (!x || !y) return 'There is nothing to draw.';
  const colour = ({ label }: ChartLayer): string =>
    label === undefined && labels.length > 0 ? '#555555' : chainColour(Math.max(0, labels.indexOf(label ?? '')));
  return chart({ description: title, x, y, marks: layers.flatMap((layer) => marksOf(layer, colour(layer))) });
}

/** Draws a figure that a family of models has given as plain data. */
export function suppliedFigure({ panels, caption }: Figure): Html | false {
  const layers = panels.flatMap((each) => (each.kind === 'chart' ? each.layers : []));
  const labels = [...new Set(layers.flatMap(({ label }) => label ?? []))];
  const keys = labels.map((label, k): Key => {
    const isLine = layers.some((layer) => layer.label === label && layer.mark === 'line');
    return { label, shape: isLine ? 'line' : 'dot', colour: chainColour(k) };
  });
  const drawn = panels.map((each) =>
    panel(each.title, each.kind === 'map' ? map(each) : chartOf(each, labels), each.note),
  );
  const wide = panels.some(({ kind }) => kind === 'map');
  return panels.length > 0 && figure(keys, grid(drawn, wide), caption);
}
