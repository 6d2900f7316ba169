import { type Expr, isTest } from '@motes/language';
import type { Plan } from './blueprint.js';

const EVERYWHERE = [-Infinity, Infinity];
const ROUNDING = ['round', 'floor', 'ceil'];
const KEEPS_WHOLE = ['add', 'subtract', 'multiply', 'negate', 'abs', 'min', 'max', 'if'];

/** The states and tallies that the dynamics keep at whole numbers, whatever the parameters. */
function wholeStates({ blueprint }: Plan): boolean[] {
  const whole = blueprint.restarts.map(() => true);
  const isWhole = (expr: Expr, known: Map<Expr, boolean>): boolean => {
    if (expr.op === 'constant') return Math.round(expr.value) === expr.value;
    if (expr.op === 'state') return whole[expr.index] === true;
    if (expr.op === 'variate') return expr.variate === 'poisson' || expr.variate === 'binomial';
    if (!KEEPS_WHOLE.includes(expr.op)) return isTest(expr.op) || ROUNDING.includes(expr.op);
    if (!known.has(expr))
      known.set(
        expr,
        expr.args.slice(expr.op === 'if' ? 1 : 0).every((arg) => isWhole(arg, known)),
      );
    return known.get(expr) as boolean;
  };
  const phases = [...blueprint.opening, ...blueprint.phases];
  for (const phase of phases) if (phase.kind === 'flow') for (const { state } of phase.slopes) whole[state] = false;
  const assignments = phases.flatMap((phase) =>
    phase.kind === 'program' ? phase.assignments : phase.kind === 'jumps' ? (phase.afterEvent?.assignments ?? []) : [],
  );
  for (let changed = true; changed; ) {
    const known = new Map<Expr, boolean>();
    const broken = assignments.filter(({ state, value }) => whole[state] && !isWhole(value, known));
    for (const { state } of broken) whole[state] = false;
    changed = broken.length > 0;
  }
  return whole;
}

/** Returns a function that gives the nearest states that the model could be in. It changes none that the model has made. */
export function nearestStates(plan: Plan): (states: Float64Array) => Float64Array {
  const { states: nodes, dynamics, reactions } = plan.graph;
  const whole = wholeStates(plan);
  const domains = whole.map((isWhole, k) => {
    if (nodes[k]) return dynamics.boundary === 'free' ? EVERYWHERE : nodes[k].domain;
    return isWhole && reactions.some(({ change }) => change.has(k)) ? [0, Infinity] : EVERYWHERE;
  });
  return (states) =>
    states.map((value, k) => {
      const [lower, upper] = domains[k] ?? EVERYWHERE;
      return Math.min(Math.max(whole[k] ? Math.round(value) : value, lower), upper);
    });
}
