import {
  apply,
  choleskyOf,
  constant,
  dot,
  formula,
  jacobian,
  type Matrix,
  matrixTimes,
  minus,
  plus,
  solveForward,
  timesTransposed,
  transposed,
} from '@motes/language/internal';
import { allStates, clamped, linearise, statePoint, withNoise } from '../aims.js';
import { assigning, type BridgeContext, type Guide } from '../bridge.js';
import { jumpMoments, stoichiometry } from '../step-form.js';
import { followPath, halfway, lowerTriangle, orZero, PATH, RESULT, symmetricColumns } from './shared.js';

/**
 * For each window, the log of p(aims | x + change) / p(aims | x) as `coefficients[reaction] · (1, s, x)`,
 * where s is the share of the window that has passed.
 * Going back from the row, the aims are Gaussian with mean linear in x; a window uses the slopes at its midpoint.
 */
export function hazardGuide(context: BridgeContext, coefficients: Matrix): Guide {
  const { plan, aims } = context;
  const here = statePoint(plan);
  const size = here.length;
  const { expected, covariance } = context.solved ?? jumpMoments(plan);
  const next = clamped(plan, expected);
  const reach = aims.map(() => context.columns(size));
  const spread = symmetricColumns(context, aims.length);
  const [residuals, closed] = [context.columns(aims.length), context.columns(aims.length)];

  const atEnd = linearise(plan, aims, here);
  const noSpread = spread.map((row) => row.map(() => constant(0)));
  const earlierReach = timesTransposed(reach, transposed(jacobian(expected, 'state', allStates(plan)), size));
  const earlierSpread = timesTransposed(timesTransposed(reach, covariance), reach).map((row, i) =>
    plus(row, spread[i]),
  );

  const midReach = reach.map((row, i) => halfway(row, earlierReach[i]));
  const factor = choleskyOf(
    spread.map((row, i) => halfway(row, earlierSpread[i])),
    closed,
  );
  const whiten = (vector: Matrix[number]): Matrix[number] => solveForward(factor, vector).x;
  const level = whiten(plus(residuals, matrixTimes(midReach, here)));
  const pace = whiten(matrixTimes(midReach, minus(next, here)));
  const byState = transposed(midReach, size).map(whiten);
  const values = transposed(stoichiometry(plan), coefficients.length).flatMap((change) => {
    const moved = whiten(matrixTimes(midReach, change));
    const intercept = formula('gain - 0.5 * size', { gain: dot(moved, level), size: dot(moved, moved) });
    return [intercept, dot(moved, pace), ...byState.map((column) => apply('negate', dot(moved, column)))].map(orZero);
  });
  const carried = [...reach.flat(), ...lowerTriangle(spread)];
  const columns = coefficients.flat();
  return {
    columns,
    kernels: {
      forward: assigning(here, next),
      arrive: assigning(
        [...carried, ...residuals, ...closed],
        [
          ...atEnd.slopes.flat(),
          ...lowerTriangle(withNoise(noSpread, constant(0), atEnd.variances)),
          ...atEnd.residuals,
          ...atEnd.closed,
        ],
      ),
      backward: assigning(
        [...carried, ...columns],
        [...earlierReach.flat(), ...lowerTriangle(earlierSpread), ...values],
      ),
    },
    solve(run) {
      followPath(run, here);
      for (let step = run.steps - 1; step >= 0; step--) {
        run.load(PATH, step, here);
        run.run('backward', step);
        run.save(RESULT, step, columns);
      }
    },
  };
}
