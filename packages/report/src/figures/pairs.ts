import { dot, mean } from '@motes/math/internal';
import { bisectLeft, bisectRight } from 'd3';
import type { Axis } from '../drawing/axes.js';
import { chart, dots, type Point } from '../drawing/chart.js';
import { chainKeys, figure, grid, panel } from '../drawing/layout.js';
import { chainColour } from '../drawing/palette.js';
import { toPlace } from '../format.js';
import type { Html } from '../html.js';
import type { ReportData, ReportedQuantity } from '../report-data.js';
import { joined, thinned } from '../samples.js';
import { bulkOf, viewOf } from './view.js';

const MOST_PAIRS = 6;
const MOST_CANDIDATES = 200;
const MOST_DRAWS = 800;

interface Sample {
  readonly chains: readonly Float64Array[];
  readonly axis: Axis;
  /** Centred ranks of unit length, so that a dot product is Spearman's correlation. */
  readonly scores: Float64Array;
}

interface Pair {
  readonly x: Sample;
  readonly y: Sample;
  readonly correlation: number;
}

function sampleOf(quantity: ReportedQuantity): Sample[] {
  const chains = thinned(quantity.chains, MOST_DRAWS);
  const draws = joined(chains);
  const sorted = draws.toSorted();
  if (!draws.every(Number.isFinite) || sorted[0] === sorted.at(-1)) return [];
  const ranks = draws.map((value) => bisectLeft(sorted, value) + bisectRight(sorted, value));
  const centre = mean(ranks);
  const centred = ranks.map((rank) => rank - centre);
  const norm = Math.sqrt(dot(centred, centred));
  const view = viewOf(sorted);
  return [{ chains, axis: view.axis(quantity.name, bulkOf(sorted, view)), scores: centred.map((rank) => rank / norm) }];
}

const holds = ({ domain: [low, high] }: Axis, value: number): boolean => value >= low && value <= high;

function pairPanel({ x, y, correlation }: Pair): Html {
  const clouds = x.chains.map((chain, k) =>
    Array.from(chain, (value, i): Point => [value, y.chains[k][i]]).filter(
      ([a, b]) => holds(x.axis, a) && holds(y.axis, b),
    ),
  );
  const beyond = x.scores.length - clouds.flat().length;
  const marks = clouds.map((points, chain) => dots(points, chainColour(chain), 3.2, 0.65));
  const description = `${y.axis.label} against ${x.axis.label}`;
  return panel(
    description,
    chart({ description, x: x.axis, y: y.axis, marks }),
    `Rank correlation ${toPlace(Math.round(100 * correlation) / 100, -2, true)}.`,
    beyond > 0 && `Beyond the axes: ${beyond} of ${x.scores.length} draws.`,
  );
}

export function pairsFigure({ quantities }: ReportData): Html | false {
  const parameters = quantities.filter(({ derived }) => !derived);
  const samples = parameters.slice(0, MOST_CANDIDATES).flatMap(sampleOf);
  const pairs = samples.flatMap((x, i) =>
    samples.slice(i + 1).map((y) => ({ x, y, correlation: dot(x.scores, y.scores) })),
  );
  if (pairs.length === 0) return false;
  const shown = pairs.sort((a, b) => Math.abs(b.correlation) - Math.abs(a.correlation)).slice(0, MOST_PAIRS);
  return figure(
    chainKeys(samples[0].chains.length, 'dot'),
    grid(shown.map(pairPanel)),
    `Pairs of parameters in ${samples[0].scores.length} evenly spaced draws.`,
    'A narrow ridge means that the data fix a combination of the two better than either one.',
    pairs.length > shown.length && `Showing the ${shown.length} most correlated of ${pairs.length} pairs.`,
    parameters.length > MOST_CANDIDATES && `Only the first ${MOST_CANDIDATES} parameters were compared.`,
  );
}
