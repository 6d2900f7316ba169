import { cholesky, drawGamma, solveLower } from '@motes/math';
import { acceptanceLevel } from '@motes/mcmc';
import { expit } from '../curves.js';
import { copyOf, curvesOf, freeAxes, GUESSING, type Items, LOCATION, logItemPrior, SLOPE } from '../items.js';
import { type Block, type Draw, present, type Test } from './draw.js';
import { drawRelaxation, type Relaxation } from './relaxation.js';

/** An item's conditional near a point, in log slope, intercept and log odds of guessing, where it is nearest to normal. */
interface Local {
  readonly point: readonly number[];
  readonly logDensity: number;
  /** The lower factor of the information, and the Newton step in the units that it sets. */
  readonly factor: Float64Array;
  readonly drift: Float64Array;
}

function localsOf({ settings, responses }: Test, items: Items): Local[] {
  const { logSlope, location, guessing, hasGuessing } = settings;
  const axes = freeAxes(settings);
  const size = axes.length;
  const isIrt = settings.parameterisation === 'irt';
  responses.setCurves(curvesOf(settings, items));
  const results = responses.byItem.scores();
  return Array.from(items[SLOPE], (logOfSlope, item) => {
    const start = item * responses.byItem.width;
    const triangle = start + (hasGuessing ? 4 : 3);
    const [slope, place, chance] = [Math.exp(logOfSlope), items[LOCATION][item], expit(items[GUESSING][item])];
    const chain = [slope, 1, 1];
    // How the location, which has the prior, moves with each coordinate.
    const ofPlace = isIrt ? [-place, -1 / slope, 0] : [0, 1, 0];
    const priorScore = [
      (logSlope.mean - logOfSlope) / logSlope.variance - Number(isIrt),
      0,
      guessing.a - (guessing.a + guessing.b) * chance,
    ];
    const priorInformation = [1 / logSlope.variance, 0, (guessing.a + guessing.b) * chance * (1 - chance)];
    const information = new Float64Array(size * size);
    for (let row = 0; row < size; row++) {
      const a = axes[row];
      for (let column = 0; column <= row; column++) {
        const b = axes[column];
        information[row * size + column] =
          results[triangle + (a * (a + 1)) / 2 + b] * chain[a] * chain[b] +
          (ofPlace[a] * ofPlace[b]) / location.variance +
          (a === b ? priorInformation[a] : 0);
      }
    }
    const factor = cholesky(information);
    const score = axes.map(
      (a) => results[start + 1 + a] * chain[a] + priorScore[a] - (place * ofPlace[a]) / location.variance,
    );
    const point = [logOfSlope, isIrt ? -slope * place : place, items[GUESSING][item]];
    return {
      point: axes.map((axis) => point[axis]),
      logDensity: results[start] + logItemPrior(settings, items, item) - (isIrt ? logOfSlope : 0),
      factor,
      drift: solveLower(factor, score),
    };
  });
}

/** Writes to `items` the point that lies `step` from `local`, in its units. */
function move({ settings }: Test, items: Items, item: number, { point, factor }: Local, step: Float64Array): void {
  const size = point.length;
  const axes = freeAxes(settings);
  for (let i = size - 1; i >= 0; i--) {
    for (let k = i + 1; k < size; k++) step[i] -= factor[k * size + i] * step[k];
    step[i] /= factor[i * size + i];
    items[axes[i]][item] = point[i] + step[i];
  }
  if (settings.parameterisation === 'irt') items[LOCATION][item] /= -Math.exp(items[SLOPE][item]);
}

/** The proposal has the tails of a t law. With a normal's, a chain that reaches a long tail cannot be drawn back. */
const FREEDOM = 8;
/**
 * Of each step in a sweep. Guessing bends the conditional, and short steps then go further than one that overshoots.
 * A mixture holds the steepest items back the most, and a longer overshoot frees them.
 */
const CORRELATIONS = { plain: [-0.5], mixture: [-0.75], guessing: [0.2, 0.7] };

/** The proposal's sum of squares. It grows with the distance from the mode, so that a t law would be kept as it is. */
function squaresAt({ drift }: Local, { spread }: Relaxation): number {
  return spread ** 2 * drift.reduce((sum, value) => sum + value * value, FREEDOM);
}

/** The log of the target at `from` times the density of proposing `to` from there, up to a constant. */
function logFlow(from: Local, to: Local, relaxation: Relaxation): number {
  const { point, factor, drift } = from;
  const size = point.length;
  const squares = squaresAt(from, relaxation);
  let [total, distance] = [from.logDensity - (size / 2) * Math.log(squares), 0];
  for (let i = 0; i < size; i++) {
    let step = -relaxation.pull * drift[i];
    for (let k = i; k < size; k++) step += factor[k * size + i] * (to.point[k] - point[k]);
    total += Math.log(factor[i * size + i]);
    distance += step * step;
  }
  return total - (FREEDOM / 2 + size) * Math.log1p(distance / squares);
}

/** A Metropolis-Hastings step for all of each item's parameters at once, from their score and information. */
export function newtonItems(test: Test): Block {
  const { hasGuessing, abilities } = test.settings;
  const correlations = CORRELATIONS[hasGuessing ? 'guessing' : abilities === 'dirichlet-process' ? 'mixture' : 'plain'];
  return {
    update(draw, rng) {
      const { items } = draw;
      present(test, draw);
      const locals = localsOf(test, items);
      for (const correlation of correlations) {
        const relaxation = drawRelaxation(correlation, rng);
        const moved = copyOf(items);
        for (const [item, local] of locals.entries()) {
          const sd = Math.sqrt(squaresAt(local, relaxation) / (2 * drawGamma(rng, (FREEDOM + local.point.length) / 2)));
          const step = local.drift.map((value) => relaxation.pull * value + sd * rng.normal());
          move(test, moved, item, local, step);
        }
        for (const [item, after] of localsOf(test, moved).entries()) {
          const logRatio = logFlow(after, locals[item], relaxation) - logFlow(locals[item], after, relaxation);
          if (!(logRatio > acceptanceLevel(rng))) continue;
          for (const [axis, values] of items.entries()) values[item] = moved[axis][item];
          locals[item] = after;
        }
      }
    },
  };
}

const CLIMBS = 8;

/** Brings each item near the mode of its conditional, for a start. */
export function climbItems(test: Test, draw: Draw): void {
  present(test, draw);
  for (let climb = 0; climb < CLIMBS; climb++) {
    const before = localsOf(test, draw.items);
    const moved = copyOf(draw.items);
    for (const [item, local] of before.entries()) {
      const step = local.drift.map((value) => value / (climb % 2 === 0 ? 4 : 1));
      move(test, moved, item, local, step);
    }
    for (const [item, after] of localsOf(test, moved).entries()) {
      if (!(after.logDensity > before[item].logDensity)) continue;
      for (const [axis, values] of draw.items.entries()) values[item] = moved[axis][item];
    }
  }
}
