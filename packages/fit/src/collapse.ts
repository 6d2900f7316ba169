import { type Estimator, type FilterTrace, formatTime, type StreamKey } from '@motes/core';
import type { Problem } from './problem.js';
import { rounded } from './values.js';

/** Says where a filter lost all its particles: the first failing time, the datum, and what was predicted. */
export function describeCollapse(
  { model, series }: Problem,
  estimator: Estimator,
  theta: Float64Array,
  noise: StreamKey,
): string | undefined {
  const trace: Partial<FilterTrace> = estimator.trace?.(theta, noise) ?? estimator.estimate(theta, noise);
  const { collapsedAt: row, misses = [], exploded, outside } = trace;
  if (row === undefined) return undefined;
  const { time, columns } = model.schema;
  const missed = misses.filter(({ observed, least, greatest }) => !(observed >= least && observed <= greatest));
  const details = (missed.length > 0 ? missed : misses).slice(0, 5).map(({ column, observed, least, greatest }) => {
    const predicted = least === greatest ? `only ${rounded(least)}` : `${rounded(least)} to ${rounded(greatest)}`;
    return `${columns[column].name} is ${observed}, and the particles predicted ${Number.isNaN(least) ? 'nothing' : predicted}`;
  });
  const given = columns.flatMap(({ name, role }, k) =>
    role === 'observed' ? [`${name} is ${series.columns[k][row]}`] : [],
  );
  const point = model.parameters.names.slice(0, 12).map((name, k) => `${name} = ${rounded(theta[k])}`);
  return [
    `The likelihood falls to zero at ${time.column} ${formatTime(time, series.times[row])}: ${(details.length > 0 ? details : given.slice(0, 5)).join('; ')}.`,
    exploded && `${exploded} particles met the event limit or overflowed.`,
    outside && `${outside} particles left the domain.`,
    point.length > 0 && `The parameters were ${point.join(', ')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export const COLLAPSE_HINT =
  'Check that row for a mistake, and the initial state. If both are right, give the observation a law with more spread, or use more particles.';
