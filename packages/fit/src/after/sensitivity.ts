import { MotesError, type ParameterSpace } from '@motes/core';
import { paretoSmooth, weightedSummary } from '@motes/diagnostics';
import { stream } from '@motes/math';
import type { Posterior } from '../fit.js';
import type { Problem } from '../problem.js';
import type { Draw } from '../sampling/draws.js';

type Moments = ReturnType<typeof weightedSummary>;

export interface Reweighted {
  /** Above 0.7 the weights cannot be trusted, and the model should be fitted again. */
  readonly paretoK: number;
  /** The effective share of the draws that the weights leave. */
  readonly efficiency: number;
  readonly reliable: boolean;
  /** Each quantity under the new prior, and how far its mean moved in sds of the old posterior. */
  readonly parameters: Readonly<Record<string, Moments & { readonly shift: number }>>;
  readonly warnings: readonly string[];
}

const MOST_DRAWS = 20_000;
const RELIABLE_K = 0.7;

function reweighter(
  { model: { parameters } }: Problem,
  { draws }: Posterior,
  count: number = MOST_DRAWS,
  names: readonly string[] = draws.quantities,
): (logRatio: (draw: Draw) => number) => Omit<Reweighted, 'reliable' | 'warnings'> {
  const sample = draws.spaced(count);
  const rows = sample.map((draw) => [...draw.theta, ...parameters.derive(draw.theta), ...draws.ownValues(draw)]);
  const columns = names.map((_, k) => Float64Array.from(rows, (row) => row[k]));
  const equal = new Float64Array(sample.length).fill(1 / sample.length);
  const before = columns.map((values) => weightedSummary(values, equal));
  return (logRatio) => {
    const ratios = sample.map(logRatio);
    if (!ratios.some((ratio) => ratio > -Infinity)) {
      throw new MotesError('no-overlap', 'The new prior rules out every draw.', {
        hint: 'Fit the model again with that prior.',
      });
    }
    const { weights, paretoK, ess } = paretoSmooth(ratios);
    const entries = names.map((name, k) => {
      const after = weightedSummary(columns[k], weights);
      return [name, { ...after, shift: (after.mean - before[k].mean) / before[k].sd }];
    });
    return { paretoK, efficiency: ess / sample.length, parameters: Object.fromEntries(entries) };
  };
}

/** The posterior under another prior, by Pareto-smoothed reweighting of the draws. */
export function reweight(problem: Problem, posterior: Posterior, prior: ParameterSpace): Reweighted {
  const old = problem.model.parameters;
  if (String(prior.names) !== String(old.names)) {
    throw new MotesError('bad-setting', 'The new prior is not for the same parameters as the old.', {
      hint: 'For an indexed parameter, give the prior of every element, in the same order.',
    });
  }
  const result = reweighter(problem, posterior)(({ theta }) => prior.logPrior(theta) - old.logPrior(theta));
  const rng = stream(posterior.seed, 'reweight');
  const reachesOutside = Array.from({ length: 1000 }, () => prior.draw(rng)).some(
    (theta) => old.logPrior(theta) === -Infinity,
  );
  // Weights that are all alike have no tail to fit.
  const heavy =
    result.efficiency < 0.05 || (result.paretoK > RELIABLE_K && result.efficiency < 0.99 && result.paretoK < Infinity);
  const warnings = [
    heavy && 'The new prior is too far from the old one for reweighting. Fit the model again with it.',
    reachesOutside &&
      'The new prior allows values that the old one ruled out, and reweighting cannot reach those. Fit again if the posterior presses on that limit.',
  ];
  return { ...result, reliable: !heavy && !reachesOutside, warnings: warnings.filter((warning) => warning !== false) };
}

const NUDGE = 1.01;
const DRAWS_FOR_SENSITIVITY = 5000;

/** How far each mean moves, in posterior sds, for each doubling of the log prior: power-scaling (Kallioinen et al. 2024). */
export function priorSensitivity(problem: Problem, posterior: Posterior): Record<string, number> {
  const { parameters } = problem.model;
  const names = [...parameters.names, ...parameters.derivedNames];
  const reweighted = reweighter(problem, posterior, DRAWS_FOR_SENSITIVITY, names);
  const [weaker, stronger] = [1 / NUDGE, NUDGE].map(
    (power) => reweighted(({ theta }) => (power - 1) * parameters.logPrior(theta)).parameters,
  );
  return Object.fromEntries(
    names.map((name) => [name, (stronger[name].shift - weaker[name].shift) / (2 * Math.log2(NUDGE))]),
  );
}
