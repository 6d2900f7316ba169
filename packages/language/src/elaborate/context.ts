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
  effect: { name: 'An effect', allows: MOVING & ~Uses.time },
  initial: { name: 'An initial value', allows: MOVING | Uses.random },
  event: { name: 'An event', allows: MOVING & ~Uses.covariate },
  output: { name: 'An output', allows: MOVING & ~Uses.covariate },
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

const REFUSALS: readonly (readonly [number, string, string?])[] = [
  [Uses.history, 'counts or earlier data', 'count() and lag() belong in "observe" statements.'],
  [Uses.differential, 'dt or dW', 'These belong in "d" equations.'],
  [
    Uses.random,
    'a draw',
    'Draws belong in initial values and in discrete time. For noise in continuous time, use a "d" equation.',
  ],
  [Uses.state, 'a state'],
  [Uses.covariate, 'a covariate'],
  [Uses.time, 'the time'],
  [Uses.parameter, 'a parameter'],
];

export function permit(expr: Expr, { place }: Context, name: string, at: Location): Expr {
  const refusal = REFUSALS.find(([bit]) => expr.uses & bit & ~place.allows);
  if (!refusal) return expr;
  const usable = place.allows & Uses.parameter ? 'constants and parameters' : 'constants';
  const instead = place === PLACES.constant ? ' To name a quantity that varies, use "let".' : '';
  const [, what, hint = `Use only ${usable} here.${instead}`] = refusal;
  throw new MotesError('not-allowed-here', `${place.name} cannot depend on ${what}, as "${name}" does.`, { at, hint });
}
