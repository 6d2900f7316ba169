import { apply, type Expr, formula, isZero, type Matrix, type Vector } from '@motes/language/internal';
import type { BridgeContext, GuideRun } from '../bridge.js';

/** A guide that has overflowed steers nowhere. */
export const orZero = (value: Expr): Expr =>
  isZero(value) ? value : formula('if(abs(value) < 1e100, value, 0)', { value });

/** Columns for the lower triangle of a symmetric matrix. */
export function symmetricColumns(context: BridgeContext, size: number): Matrix {
  const lower = Array.from({ length: size }, (_, i) => context.columns(i + 1));
  return lower.map((row, i) => lower.map((_, j) => (j <= i ? row[j] : lower[j][i])));
}

export const lowerTriangle = (matrix: Matrix): Expr[] => matrix.flatMap((row, i) => row.slice(0, i + 1));

export const halfway = (a: Vector, b: Vector): Expr[] =>
  a.map((entry, k) => apply('multiply', apply('add', entry, b[k]), 0.5));

/** Tapes that every guide has, and one for the steps of the LNA's solve. */
export const [RESULT, PATH, SOLVED] = [0, 1, 2];

/** Runs a guide's kernel `forward` over the gap, keeping the states before each step, and then `arrive`. */
export function followPath(run: GuideRun, here: Vector): void {
  for (let step = 0; step < run.steps; step++) {
    run.save(PATH, step, here);
    run.run('forward', step);
  }
  run.run('arrive', run.steps - 1);
}
