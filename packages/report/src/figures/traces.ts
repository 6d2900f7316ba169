import * as Plot from '@observablehq/plot';
import { linearAxis } from '../drawing/axes.js';
import { chart, dots, type Point } from '../drawing/chart.js';
import { chainKeys, figure, grid, panel } from '../drawing/layout.js';
import { chainColour, INK } from '../drawing/palette.js';
import { chooseQuantities } from '../flags.js';
import { grouped } from '../format.js';
import type { Html } from '../html.js';
import type { ReportData, ReportedQuantity } from '../report-data.js';
import { extent, joined, sortedFinite, spaced, thinned } from '../samples.js';
import { viewOf } from './view.js';

const POINTS_PER_PANEL = 1000;

interface Trace {
  readonly points: Point[];
  /** The longest run of equal draws. */
  readonly stay: { readonly start: number; readonly length: number };
}

/** Thins a chain, but keeps its extremes and both ends of its longest stay. */
function traceOf(chain: Float64Array, most: number): Trace {
  let stay = { start: 0, length: 1 };
  let [start, lowest, highest] = [0, 0, 0];
  for (let i = 1; i < chain.length; i++) {
    if (chain[i] !== chain[i - 1]) start = i;
    else if (i - start >= stay.length) stay = { start, length: i - start + 1 };
    if (chain[i] < chain[lowest]) lowest = i;
    if (chain[i] > chain[highest]) highest = i;
  }
  const kept = new Set([...spaced(chain.length, most), lowest, highest, stay.start, stay.start + stay.length - 1]);
  return { points: [...kept].sort((a, b) => a - b).map((i) => [i + 1, chain[i]]), stay };
}

function tracePanel({ name, chains, derived }: ReportedQuantity): Html {
  const traces = chains.map((chain) => traceOf(chain, Math.max(50, Math.floor(POINTS_PER_PANEL / chains.length))));
  const span = extent(traces.flatMap(({ points }) => points.map(([, value]) => value)));
  if (span[0] > span[1]) return panel(name, 'No draw is a finite number.');
  const { length } = chains[0];
  const y = span[0] > 0 ? viewOf(sortedFinite(joined(thinned(chains, 2000)))).axis(name, span) : linearAxis(name, span);
  const marks = traces.map(({ points }, chain) =>
    length === 1
      ? dots(points, chainColour(chain), 5)
      : Plot.line(points, { stroke: chainColour(chain), strokeWidth: 0.8, strokeOpacity: 0.8 }),
  );
  // A derived quantity can stay put while the chain moves.
  const stuck = traces
    .map(({ stay }, chain) => ({ ...stay, chain, value: chains[chain][stay.start] }))
    .filter((stay) => !derived && stay.length >= Math.max(100, 0.05 * length))
    .sort((a, b) => b.length - a.length);
  // Drawn last and outlined, since the other chains would hide them.
  const stays = stuck.flatMap(({ start, length: draws, chain, value }) => {
    const ends = [start + 1, start + draws].map((draw) => [draw, value]);
    return [
      Plot.line(ends, { stroke: INK, strokeWidth: 4.5 }),
      Plot.line(ends, { stroke: chainColour(chain), strokeWidth: 2.5 }),
    ];
  });
  const x = linearAxis('Draw', [0, length], true);
  return panel(
    name,
    chart({ description: `Trace of ${name}`, x, y, marks: [...marks, ...stays] }),
    stuck.length > 0 && `Chain ${stuck[0].chain + 1} did not move for ${grouped(stuck[0].length)} draws (outlined).`,
  );
}

export function tracesFigure(data: ReportData): Html | false {
  const { chosen, note } = chooseQuantities(data);
  if (chosen.length === 0) return false;
  return figure(
    chainKeys(chosen[0].chains.length, 'line'),
    grid(chosen.map(tracePanel)),
    'The kept draws in order. Chains that have converged overlap, with no drift and no long flat stretch.',
    'Long chains are thinned for drawing, keeping their extremes and their longest flat stretch.',
    note,
  );
}
