import { constant, type Expr, matrixTimes, plus, timesTransposed } from '@motes/language/internal';
import type { SharedSolver } from '@motes/surrogate-lna/internal';
import { statePoint } from '../aims.js';
import type { BridgeContext } from '../bridge.js';
import type { StepMoments } from '../step-form.js';
import { lowerTriangle, symmetricColumns } from './shared.js';

/** A step of the LNA's solve, over columns that hold it in the order that its trail gives. It evaluates no rate. */
export function solvedStep(
  context: BridgeContext,
  { moving, loadings }: SharedSolver['form'],
): StepMoments & { readonly columns: readonly Expr[] } {
  const here = statePoint(context.plan);
  const offsets = context.columns(moving.length);
  const slopes = moving.map(() => context.columns(moving.length));
  const spread = symmetricColumns(context, moving.length);
  const toStates = here.map((_, index) => moving.map((_, k) => constant(loadings[k][index])));
  const coordinates = moving.map((index) => here[index]);
  return {
    expected: plus(here, matrixTimes(toStates, plus(offsets, matrixTimes(slopes, coordinates)))),
    covariance: timesTransposed(timesTransposed(toStates, spread), toStates),
    columns: [...offsets, ...slopes.flat(), ...lowerTriangle(spread)],
  };
}
