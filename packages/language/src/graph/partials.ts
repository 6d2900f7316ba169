import { MotesError } from '@motes/core';
import { apply, type Expr } from './expr.js';
import { formula } from './formula.js';
import { isOperation, isTest, type Operation } from './operations.js';

type Partials = Readonly<Partial<Record<Operation, readonly string[]>>>;

const gammaSlope = (x: string): string =>
  `if(${x} > 0 and ${x} < inf, if(c, -1, 1) * exp((b - 1) * log(${x}) - ${x} - lgamma(b)), 0)`;
const betaSlope = (x: string): string =>
  `if(${x} > 0 and ${x} < 1, exp((b - 1) * log(${x}) + (c - 1) * log1p(-${x}) - lbeta(b, c)), 0)`;

/** A tail's slope in a shape has no closed form. This central difference is good to about nine digits. */
function byShape(shape: string, tail: (shape: string) => string): string {
  const step = `(1e-5 * min(${shape}, sqrt(${shape})))`;
  return `((${tail(`${shape} + ${step}`)} - ${tail(`${shape} - ${step}`)}) / (2 * ${step}))`;
}

/** The partial derivative in each argument a, b, c of an operation whose value is y. */
const PARTIALS: Partials = {
  add: ['1', '1'],
  subtract: ['1', '-1'],
  multiply: ['b', 'a'],
  divide: ['1 / b', '-y * (1 / b)'],
  negate: ['-1'],
  pow: ['if(b == 0, 0, b * a^(b - 1))', 'if(y == 0, 0, y * log(a))'],
  abs: ['sign(a)'],
  sqrt: ['0.5 / y'],
  exp: ['y'],
  expm1: ['y + 1'],
  log: ['1 / a'],
  log1p: ['1 / (1 + a)'],
  sin: ['cos(a)'],
  cos: ['-sin(a)'],
  tan: ['1 + y^2'],
  asin: ['1 / sqrt(1 - a^2)'],
  acos: ['-1 / sqrt(1 - a^2)'],
  atan: ['1 / (1 + a^2)'],
  pnorm: ['exp(-0.5 * a^2) / sqrt(2 * pi)'],
  qnorm: ['exp(0.5 * y^2) * sqrt(2 * pi)'],
};

/** These are long, and some are differences, so they are kept from forward mode, which the LNA applies twice over. */
export const SPECIAL_PARTIALS: Partials = {
  lgamma: ['digamma(a)'],
  pgamma: [gammaSlope('a'), byShape('b', (b) => `pgamma(a, ${b}, c)`), '0'],
  qgamma: [`1 / ${gammaSlope('y')}`, `-${byShape('b', (b) => `pgamma(y, ${b}, c)`)} / ${gammaSlope('y')}`, '0'],
  pbeta: [betaSlope('a'), byShape('b', (b) => `pbeta(a, ${b}, c)`), byShape('c', (c) => `pbeta(a, b, ${c})`)],
  qbeta: [
    `1 / ${betaSlope('y')}`,
    `-${byShape('b', (b) => `pbeta(y, ${b}, c)`)} / ${betaSlope('y')}`,
    `-${byShape('c', (c) => `pbeta(y, b, ${c})`)} / ${betaSlope('y')}`,
  ],
};

const STEPWISE: readonly string[] = ['floor', 'ceil', 'round'];

/** Whether a node is constant between jumps. */
export const isFlat = ({ op }: Expr): boolean => isTest(op) || STEPWISE.includes(op);

/** Whether a min or max takes its first argument. It does at a tie, so that max(x, 0) has slope 1 at x = 0. */
export function takesFirst({ op, args: [a, b] }: Expr): Expr {
  return op === 'min' ? apply('lessOrEqual', a, b) : apply('lessOrEqual', b, a);
}

/** The partial derivative of a node in one of its arguments. */
export function partialOf(node: Expr, argument: number, more: Partials = {}): Expr {
  const partials = isOperation(node.op) ? (PARTIALS[node.op] ?? more[node.op]) : undefined;
  if (!partials) {
    throw new MotesError('no-derivative', `The model cannot be differentiated through ${node.op}().`, {
      hint: 'Write that part with other functions, or choose a method that needs no derivatives.',
    });
  }
  const [a, b, c] = node.args;
  return formula(partials[argument], { a, b, c, y: node });
}
