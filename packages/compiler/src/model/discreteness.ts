import { type Expr, isTest, variesByParticle } from '@motes/language';
import type { Plan } from './blueprint.js';

/**
 * Returns a test of whether an expression is a discrete random quantity. Only such a quantity can
 * match an exact observation with positive probability.
 */
export function discreteness({ blueprint }: Plan): (expr: Expr) => boolean {
  const continuous = new Set<number>();
  const isDiscrete = (expr: Expr, known = new Map<Expr, boolean>()): boolean => {
    if (!variesByParticle(expr) || isTest(expr.op) || ['round', 'floor', 'ceil'].includes(expr.op)) return true;
    if (expr.op === 'state') return !continuous.has(expr.index);
    if (expr.op === 'variate') return expr.variate === 'poisson' || expr.variate === 'binomial';
    if (!known.has(expr))
      known.set(
        expr,
        expr.args.every((arg) => isDiscrete(arg, known)),
      );
    return known.get(expr) as boolean;
  };
  for (const { state } of blueprint.phases.flatMap((phase) => (phase.kind === 'flow' ? phase.slopes : [])))
    continuous.add(state);
  const assignments = [blueprint.initial, ...blueprint.phases].flatMap((phase) =>
    phase.kind === 'program' ? phase.assignments : [],
  );
  for (let before = -1; before < continuous.size; ) {
    before = continuous.size;
    for (const { state, value } of assignments) if (!isDiscrete(value)) continuous.add(state);
  }
  return (expr) => variesByParticle(expr) && isDiscrete(expr);
}
