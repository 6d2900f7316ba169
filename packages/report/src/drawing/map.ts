import type { MapAxis, MapPanel } from '@motes/core';
import { interpolateMagma, interpolateViridis, rgb, schemeSet3, ticks } from 'd3';
import { clamp, shorten } from '../format.js';
import { type Html, html } from '../html.js';
import { linearAxis } from './axes.js';
import { INK } from './palette.js';

type Scale = NonNullable<MapPanel['scale']>;

const WIDTH = 480;
const MARGIN = { left: 62, right: 14, top: 6, bottom: 40 };
const TALLEST = 404;
const KEY = { height: 46, width: 260, bar: 10 };
const SHADES = 48;
const MOST_LABELS = 60;
const RAMPS = { level: interpolateViridis, spread: (share: number): string => interpolateMagma(0.97 - 0.92 * share) };

const tidy = (value: number): number => Number(value.toFixed(2));

/** How far along the colours a value lies. */
function shareOf({ domain: [low, high], root }: Scale, value: number): number {
  const share = clamp((value - low) / (high - low) || 0, 0, 1);
  return root ? Math.sqrt(share) : share;
}

function colourOf(scale: Scale | undefined, shade: number): string {
  return scale ? rgb(RAMPS[scale.colours]((shade + 0.5) / SHADES)).formatHex() : schemeSet3[shade % schemeSet3.length];
}

/** One path for each colour, of runs along the rows, in units of a cell. The page may hold no image. */
function cells({ x, y, values, scale }: MapPanel): Html[] {
  const shades = values.map((value) =>
    scale && !Number.isNaN(value) ? Math.min(SHADES - 1, Math.floor(SHADES * shareOf(scale, value))) : value,
  );
  const paths = new Map<number, { d: string; column: number; row: number }>();
  for (let row = 0; row < y.cells; row++) {
    for (let start = 0, end = 1; start < x.cells; start = end++) {
      const shade = shades[row * x.cells + start];
      while (end < x.cells && shades[row * x.cells + end] === shade) end++;
      if (!(shade >= 0)) continue;
      const { d, column, row: lastRow } = paths.get(shade) ?? { d: 'M0 .5', column: 0, row: 0 };
      paths.set(shade, { d: `${d}m${start - column} ${row - lastRow}h${end - start}`, column: end, row });
    }
  }
  return Array.from(paths, ([shade, { d }]) => html`<path stroke="${colourOf(scale, shade)}" d="${d}"/>`);
}

function borders({ x, regions = new Float64Array(0) }: MapPanel): string {
  let d = '';
  for (const [k, region] of regions.entries()) {
    const [column, row] = [k % x.cells, Math.floor(k / x.cells)];
    if (column > 0 && Math.abs(region - regions[k - 1]) > 0) d += `M${column} ${row}v1`;
    if (row > 0 && Math.abs(region - regions[k - x.cells]) > 0) d += `M${column} ${row}h1`;
  }
  return d;
}

/** For each category, a cell that lies deepest inside it, by city-block distance. */
function deepestCells({ x, y, values }: MapPanel): Map<number, number> {
  const depths = new Int32Array(values.length).fill(values.length);
  for (const sign of [1, -1]) {
    for (let step = 0; step < values.length; step++) {
      const k = sign > 0 ? step : values.length - 1 - step;
      const [column, row] = [(k % x.cells) - sign, Math.floor(k / x.cells) - sign];
      const beyond = (inside: boolean, other: number): number =>
        inside && values[other] === values[k] ? depths[other] : 0;
      const sideways = beyond(column >= 0 && column < x.cells, k - sign);
      depths[k] = Math.min(depths[k], 1 + sideways, 1 + beyond(row >= 0 && row < y.cells, k - sign * x.cells));
    }
  }
  const deepest = new Map<number, number>();
  for (const [k, value] of values.entries())
    if (value >= 0 && !(depths[deepest.get(value) ?? -1] >= depths[k])) deepest.set(value, k);
  return deepest;
}

function colourKey(scale: Scale, left: number, top: number): Html {
  const step = KEY.width / SHADES;
  const swatches = Array.from(
    { length: SHADES },
    (_, k) =>
      html`<rect x="${tidy(k * step)}" width="${tidy(step + 0.5)}" height="${KEY.bar}" fill="${colourOf(scale, k)}"/>`,
  );
  let last = -Infinity;
  const marks = ticks(scale.domain[0], scale.domain[1], scale.root ? 12 : 5).map((value) => {
    const [at, text] = [tidy(KEY.width * shareOf(scale, value)), String(value)];
    if (at - last < 8 * text.length + 18) return false;
    last = at;
    return html`<path stroke="${INK}" d="M${at} ${KEY.bar}v4"/><text x="${at}" y="${KEY.bar + 16}">${text}</text>`;
  });
  return html`<g transform="translate(${left} ${top})">${swatches}${marks}<text x="${KEY.width / 2}" y="${KEY.bar + 32}">${shorten(scale.label, 50)}</text></g>`;
}

/** Draws a map as static SVG, with square cells. */
export function map(panel: MapPanel): Html {
  const { x, y, scale, dots, title } = panel;
  const room = WIDTH - MARGIN.left - MARGIN.right;
  const cell = Math.min(room / x.cells, TALLEST / y.cells);
  const [width, height] = [tidy(cell * x.cells), tidy(cell * y.cells)];
  const [left, bottom] = [MARGIN.left + (room - width) / 2, MARGIN.top + height];
  const share = ({ from, to }: MapAxis, value: number): number => (value - from) / (to - from);
  const across = (value: number): number => tidy(left + width * share(x, value));
  const up = (value: number): number => tidy(bottom - height * share(y, value));
  const [xAxis, yAxis] = [x, y].map(({ label, from, to }) => linearAxis(label, [from, to]));
  const xTicks = xAxis
    .ticks(Math.max(1, Math.floor(width / 80)))
    .map(
      ({ value, text }) =>
        html`<path stroke="${INK}" d="M${across(value)} ${bottom}v4"/><text x="${across(value)}" y="${bottom + 17}">${text}</text>`,
    );
  const yTicks = yAxis
    .ticks(Math.max(1, Math.floor(height / 50)))
    .map(
      ({ value, text }) =>
        html`<path stroke="${INK}" d="M${left} ${up(value)}h-4"/><text x="${left - 7}" y="${up(value) + 4}" text-anchor="end">${text}</text>`,
    );
  const categories = scale ? [] : [...deepestCells(panel)];
  const numbers = (categories.length > MOST_LABELS ? [] : categories).map(
    ([category, k]) =>
      html`<text x="${tidy(left + cell * ((k % x.cells) + 0.5))}" y="${tidy(bottom + 4 - cell * (Math.floor(k / x.cells) + 0.5))}">${category + 1}</text>`,
  );
  const points = Array.from(dots?.x ?? [], (value, k) => `M${across(value)} ${up(dots?.y[k] ?? 0)}h0`).join('');
  return html`<svg class="plot" role="img" aria-label="Map: ${title}" viewBox="0 0 ${WIDTH} ${Math.ceil(bottom + MARGIN.bottom + KEY.height)}" font-size="12" text-anchor="middle" fill="${INK}">
<g transform="translate(${left} ${bottom}) scale(${cell} ${-cell})" fill="none"><g shape-rendering="crispEdges" stroke-width="1.05">${cells(panel)}</g>
<path stroke="${INK}" stroke-width="${0.8 / cell}" stroke-linecap="square" d="${borders(panel)}"/></g>
<path stroke="${INK}" stroke-opacity="0.55" stroke-width="2" stroke-linecap="round" d="${points}"/>
<g font-weight="600" font-size="11" stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke">${numbers}</g>
<rect x="${left}" y="${MARGIN.top}" width="${width}" height="${height}" fill="none" stroke="${INK}"/>${xTicks}${yTicks}
<text x="${left + width / 2}" y="${bottom + 33}">${shorten(x.label, 30)}${xAxis.suffix}</text>
<text transform="translate(${left - 50} ${MARGIN.top + height / 2}) rotate(-90)">${shorten(y.label, 24)}${yAxis.suffix}</text>
${scale && colourKey(scale, MARGIN.left + (room - KEY.width) / 2, bottom + MARGIN.bottom + 1)}</svg>`;
}
