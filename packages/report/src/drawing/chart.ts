import * as Plot from '@observablehq/plot';
// The single-file build loads in a third of the time.
import { parseHTML } from 'linkedom/worker';
import { shorten } from '../format.js';
import type { Html } from '../html.js';
import type { Axis, Tick } from './axes.js';
import { INK } from './palette.js';

export type Point = readonly [number, number];

export interface Chart {
  /** What a screen reader says. */
  readonly description: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly marks: readonly Plot.Markish[];
  readonly wide?: boolean;
  /** For one of many panels on the same axes. */
  readonly small?: boolean;
  /** Stands the marks on the x axis, with no gap and no grid. */
  readonly grounded?: boolean;
}

const HEIGHT = 220;
const FONT_SIZE = 12;
/** No font can be measured here, so this allows for the widest digits in common use. */
const LETTER_WIDTH = 7.7;
const INSET = 6;

const document = parseHTML('<html></html>').document as unknown as Document;

const widthOf = (ticks: readonly Tick[]): number =>
  LETTER_WIDTH * Math.max(1, ...ticks.flatMap(({ text }) => text.split('\n').map((line) => line.length)));

/** As many ticks as have room for their labels, side by side. */
function ticksAcross(axis: Axis, room: number): Tick[] {
  const [low, high] = axis.domain.map((end) => (axis.type === 'log' ? Math.log(end) : end));
  const position = ({ value }: Tick): number => (room * (axis.type === 'log' ? Math.log(value) : value)) / (high - low);
  const kept = (ticks: Tick[]): Tick[] => {
    const needed = widthOf(ticks) + 6;
    let last = -Infinity;
    return ticks.filter((tick) => {
      if (position(tick) - last < needed) return false;
      last = position(tick);
      return true;
    });
  };
  for (let count = Math.round(room / 50); count >= 2; count--) {
    const ticks = axis.ticks(count);
    if (ticks.length > 1 && kept(ticks).length === ticks.length) return ticks;
  }
  return kept(axis.ticks(4));
}

function scaleOf({ type, domain, constant }: Axis): Plot.ScaleOptions {
  return { type, domain, constant, clamp: true, axis: null, label: null, inset: INSET };
}

function tickOptions(ticks: readonly Tick[]): Plot.AxisOptions {
  return { text: (_: number, i: number): string => ticks[i].text, tickSize: 4, label: null };
}

/** Draws one panel as static SVG. */
export function chart({ description, x, y, marks, wide, small, grounded }: Chart): Html {
  const width = small ? 250 : wide ? 480 : 330;
  const yTicks = y.ticks(small ? 4 : 5);
  const marginLeft = Math.max(54, Math.ceil(widthOf(yTicks)) + 28);
  const marginRight = Math.max(12, Math.ceil(widthOf(x.ticks(5)) / 2) - INSET);
  const xTicks = ticksAcross(x, width - marginLeft - marginRight - 2 * INSET);
  const marginBottom = xTicks.some(({ text }) => text.includes('\n')) ? 52 : 40;
  const [xValues, yValues] = [xTicks, yTicks].map((ticks) => ticks.map(({ value }) => value));
  const label = (axis: Axis, most: number): string[] => [
    shorten(axis.label, Math.max(10, most - Math.ceil(0.7 * axis.suffix.length))) + axis.suffix,
  ];
  const svg = Plot.plot({
    document,
    className: 'plot',
    ariaLabel: description,
    width,
    height: small ? 170 : HEIGHT,
    marginTop: 8,
    marginLeft,
    marginRight,
    marginBottom,
    x: scaleOf(x),
    y: { ...scaleOf(y), insetBottom: grounded ? 0 : INSET },
    marks: [
      grounded ? null : Plot.ruleY(yValues, { stroke: '#ebebeb' }),
      ...marks,
      Plot.frame({ anchor: 'left', stroke: INK }),
      Plot.frame({ anchor: 'bottom', stroke: INK }),
      Plot.axisX(xValues, tickOptions(xTicks)),
      Plot.axisY(yValues, tickOptions(yTicks)),
      Plot.text(label(x, small ? 18 : 26), { frameAnchor: 'bottom', dy: marginBottom - 5 }),
      Plot.text(label(y, small ? 15 : 22), {
        frameAnchor: 'left',
        textAnchor: 'middle',
        rotate: -90,
        dx: 9 - marginLeft,
      }),
    ],
  });
  // The page styles every chart at once, and a tenth of a pixel is precise enough.
  svg.querySelector('style')?.remove();
  for (const path of Array.from(svg.querySelectorAll('path'))) {
    path.setAttribute('d', (path.getAttribute('d') ?? '').replace(/(\.\d)\d+/g, '$1'));
  }
  svg.setAttribute('role', 'img');
  svg.setAttribute('font-size', String(FONT_SIZE));
  return { markup: svg.outerHTML };
}

/** Dots drawn as one path of round line ends, which is a fraction of the size of a circle for each. */
export function dots(points: readonly Point[], colour: string, diameter: number, opacity: number = 1): Plot.Markish {
  return Plot.dot(points, {
    render(index: number[], _: Plot.ScaleFunctions, { x = [], y = [] }: Plot.ChannelValues): SVGElement {
      const path = document.createElementNS('http://www.w3.org/2000/svg', 'path');
      const attributes = {
        class: 'dots',
        stroke: colour,
        'stroke-width': diameter,
        'stroke-opacity': opacity,
        'stroke-linecap': 'round',
        d: Array.from(index, (i) => `M${x[i].toFixed(1)},${y[i].toFixed(1)}h0`).join(''),
      };
      for (const [name, value] of Object.entries(attributes)) path.setAttribute(name, String(value));
      return path;
    },
  });
}
