import { type Location, MotesError } from '@motes/core';
import { type Expr, Uses } from '../graph/expr.js';
import type { Scope } from './symbols.js';

/** Where an expression stands, and so what it may depend on. */
export interface Place {
  readonly name: string;
  readonly allows: number;
}

const MOVING = Uses.parameter | Uses.time | Uses.state | Uses.covariate;

export const PLACES = {
  constant: { name: 'A constant', allows: 0 },
  subscript: { name: 'A subscript or range', allows: 0 },
  prior: { name: 'A prior', allows: Uses.parameter },
  constraint: { name: 'A constraint', allows: Uses.parameter },
  initial: { name: 'An initial value', allows: MOVING },
  hazard: { name: 'A hazard', allows: MOVING },
  equation: { name: 'An equation', allows: MOVING | Uses.differential },
  update: { name: 'A step of discrete time', allows: MOVING | Uses.random },
  observation: { name: 'An observation', allows: MOVING | Uses.random | Uses.history },
  anywhere: { name: '', allows: -1 },
} satisfies Record<string, Place>;

export interface Context {
  readonly place: Place;
  readonly scope: Scope;
}

const REFUSALS: readonly (readonly [number, string, string])[] = [
  [Uses.history, 'counts or earlier data', 'count() and lag() belong in "observe" statements.'],
  [Uses.differential, 'dt or dW', 'These belong in "d" equations.'],
  [Uses.random, 'a draw', 'Draws belong to discrete time: use them in "draw", "next" and "observe".'],
  [Uses.state, 'a state', 'Use constants here, or name the expression with "let".'],
  [Uses.covariate, 'a covariate', 'Use constants here, or name the expression with "let".'],
  [Uses.time, 'the time', 'Use constants here, or name the expression with "let".'],
  [Uses.parameter, 'a parameter', 'Use constants here, or name the expression with "let".'],
];

export function permit(expr: Expr, { place }: Context, name: string, at: Location): Expr {
  const refusal = REFUSALS.find(([bit]) => expr.uses & bit & ~place.allows);
  if (!refusal) return expr;
  const [, what, hint] = refusal;
  throw new MotesError('not-allowed-here', `${place.name} cannot depend on ${what}, as "${name}" does.`, { at, hint });
}
