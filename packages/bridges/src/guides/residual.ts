import {
  choleskyOf,
  constant,
  type Expr,
  jacobian,
  matrixTimes,
  minus,
  plus,
  scaled,
  solveBackward,
  solveForward,
  timesTransposed,
  transposed,
  type Vector,
} from '@motes/language/internal';
import { allStates, atPoint, clamped, linearise, statePoint, withNoise } from '../aims.js';
import { assigning, type BridgeContext, type Guide } from '../bridge.js';
import type { StepMoments } from '../step-form.js';
import { followPath, lowerTriangle, orZero, PATH, RESULT, symmetricColumns } from './shared.js';

const PULLS = 3;

/** How far the guide's end lies from where its present step, kept up, would lead. */
function offsetsOf({ stepsLeft }: BridgeContext, end: Vector, now: Vector, next: Vector): Vector {
  return minus(minus(end, now), scaled(minus(next, now), stepsLeft)).map(orZero);
}

function solveOffsets(here: Vector, columns: Vector): Guide['solve'] {
  return (run) => {
    followPath(run, here);
    for (let step = 0; step < run.steps; step++) {
      run.load(PATH, step, here);
      run.run('offset', step);
      run.save(RESULT, step, columns);
    }
  };
}

/** The path that the model's own steps would take without noise. They are what is being bridged. */
export function driftGuide(context: BridgeContext, own: StepMoments): Guide {
  const { expected } = context.solved ?? own;
  const here = statePoint(context.plan);
  const next = clamped(context.plan, expected);
  const [end, columns] = [context.columns(here.length), context.columns(here.length)];
  return {
    columns,
    kernels: {
      forward: assigning(here, next),
      arrive: assigning(end, here),
      offset: assigning(columns, offsetsOf(context, end, here, next)),
    },
    solve: solveOffsets(here, columns),
  };
}

/**
 * The solution of the drift's equation, by Runge-Kutta steps, as Whitaker, Golightly, Boys and Sherlock (2017) have it.
 * Its columns are the offsets, and then how far the solution's step differs from the model's.
 */
export function solvedGuide(context: BridgeContext, { expected }: StepMoments): Guide {
  const { plan } = context;
  const here = statePoint(plan);
  const change = minus(expected, here);
  const changeAfter = (earlier: Vector, share: number): Expr[] =>
    change.map(atPoint(clamped(plan, plus(here, scaled(earlier, constant(share))))));
  const second = changeAfter(change, 0.5);
  const third = changeAfter(second, 0.5);
  const weighted = plus(plus(change, changeAfter(third, 1)), scaled(plus(second, third), constant(2)));
  const next = clamped(plan, context.solved?.expected ?? plus(here, scaled(weighted, constant(1 / 6))));
  const [end, columns] = [context.columns(here.length), context.columns(2 * here.length)];
  return {
    columns,
    kernels: {
      forward: assigning(here, next),
      arrive: assigning(end, here),
      offset: assigning(columns, [...offsetsOf(context, end, here, expected), ...minus(next, expected).map(orZero)]),
    },
    solve: solveOffsets(here, columns),
  };
}

/**
 * The model's path without noise, plus the mean of the linear noise approximation given the aims. The aims' pull is
 * carried back through the steps' Jacobians, so that no fundamental matrix is inverted.
 */
export function conditionedGuide(context: BridgeContext, own: StepMoments): Guide {
  const { expected, covariance } = context.solved ?? own;
  const { plan, aims } = context;
  const here = statePoint(plan);
  const size = here.length;
  const [end, columns, deviation, shift, pull] = Array.from({ length: 5 }, () => context.columns(size));
  const spread = symmetricColumns(context, size);
  const next = clamped(plan, expected);
  const slopes = jacobian(expected, 'state', allStates(plan));
  const nextSpread = timesTransposed(timesTransposed(slopes, spread), slopes).map((row, i) => plus(row, covariance[i]));

  const predicted = plus(here, shift);
  const linear = linearise(plan, aims, predicted);
  const ofAims = timesTransposed(timesTransposed(linear.slopes, spread), linear.slopes);
  const factor = choleskyOf(withNoise(ofAims, constant(1), linear.variances), linear.closed);
  const lastPull = matrixTimes(
    transposed(linear.slopes, size),
    solveBackward(factor, solveForward(factor, linear.residuals).x),
  );
  const nextShift = plus(matrixTimes(slopes, shift), matrixTimes(covariance, pull));
  const triangle = lowerTriangle(spread);
  return {
    columns,
    deviations: new Map(deviation.entries()),
    kernels: {
      begin: assigning([...shift, ...triangle], [...deviation, ...triangle.map(() => constant(0))]),
      forward: assigning(
        [...here, ...shift, ...triangle],
        [...next, ...matrixTimes(slopes, shift), ...lowerTriangle(nextSpread)],
      ),
      arrive: assigning(
        [...end, ...pull, ...shift],
        [...plus(predicted, matrixTimes(spread, lastPull)), ...lastPull, ...deviation],
      ),
      backward: assigning(pull, matrixTimes(transposed(slopes, size), pull)),
      offset: assigning(
        [...columns, ...shift],
        [...offsetsOf(context, end, plus(here, shift), plus(next, nextShift)), ...nextShift],
      ),
    },
    solve(run) {
      run.run('begin', 0);
      followPath(run, here);
      for (let step = run.steps - 1; step >= 0; step--) {
        run.save(PULLS, step, pull);
        run.load(PATH, step, here);
        if (step > 0) run.run('backward', step);
      }
      for (let step = 0; step < run.steps; step++) {
        run.load(PATH, step, here);
        run.load(PULLS, step, pull);
        run.run('offset', step);
        run.save(RESULT, step, columns);
      }
    },
  };
}
