import { number, type Term, term } from './term.js';

interface Operator {
  readonly least: number;
  readonly most: number;
  /** The element that may come first, such as the degree of a root. */
  readonly qualifier?: string;
  build(args: readonly Term[], qualifier?: Term): Term;
}

type Unary = (x: Term) => Term;

const unary = (build: Unary): Operator => ({ least: 1, most: 1, build: ([x]) => build(x) });
const binary = (build: (a: Term, b: Term) => Term): Operator => ({
  least: 2,
  most: 2,
  build: ([a, b]) => build(a, b),
});
const many = (least: number, build: Operator['build']): Operator => ({ least, most: Infinity, build });

const fold = (op: string, args: readonly Term[], empty: number): Term =>
  args.length === 0 ? number(empty) : args.reduce((a, b) => term(op, a, b));
const chain = (op: string, empty: number, least = 0): Operator => many(least, (args) => fold(op, args, empty));

/** A lone argument still becomes 1 or 0. */
const logic = (op: string, empty: number): Operator =>
  many(0, (args) => fold(op, args.length === 1 ? [...args, number(empty)] : args, empty));

function relation(op: string): Operator {
  return many(1, (args) => {
    const links = args.slice(1).map((right, k) => term(op, args[k], right));
    return fold('and', links, 1);
  });
}

/** Written with and, or and not, the only logic through which an event can follow the time. */
function xor(args: readonly Term[]): Term {
  if (args.length < 2) return args[0] ?? number(0);
  const half = args.length >> 1;
  const [a, b] = [xor(args.slice(0, half)), xor(args.slice(half))];
  return term('and', term('or', a, b), term('not', term('and', a, b)));
}

const call =
  (name: string): Unary =>
  (x: Term): Term =>
    term(name, x);
const inverse: Unary = (x: Term): Term => term('/', 1, x);
const square: Unary = (x: Term): Term => term('^', x, 2);
/** Extends a function of positive numbers to an odd one. */
const odd = (x: Term, positive: Unary): Term => term('*', term('sign', x), positive(term('abs', x)));

function arcsinh(x: Term): Term {
  const excess = term('/', square(x), term('+', 1, term('sqrt', term('+', 1, square(x)))));
  return odd(x, (size) => term('log1p', term('+', size, excess)));
}

const arccosh: Unary = (x: Term): Term => term('log', term('+', x, term('sqrt', term('-', square(x), 1))));
const arctanh: Unary = (x: Term): Term => term('/', term('-', term('log1p', x), term('log1p', term('negate', x))), 2);

/** Rounds towards zero, so that the remainder has the sign of `a`. */
const quotient = (a: Term, b: Term): Term => odd(term('/', a, b), call('floor'));

function root([x]: readonly Term[], degree: Term = number(2)): Term {
  if (degree.value === 2) return term('sqrt', x);
  const power: Unary = (base: Term): Term => term('^', base, inverse(degree));
  if (degree.value !== undefined) return Math.abs(degree.value % 2) === 1 ? odd(x, power) : power(x);
  return term('if', term('==', term('mod', degree, 2), 1), odd(x, power), power(x));
}

const logarithm = ([x]: readonly Term[], base: Term = number(10)): Term =>
  base.value === 10 || base.value === 2 ? term(`log${base.value}`, x) : term('/', term('log', x), term('log', base));

/** Each function, its reciprocal, and its inverse. */
const TRIGONOMETRY: readonly (readonly [string, string, Unary])[] = [
  ['sin', 'csc', call('asin')],
  ['cos', 'sec', call('acos')],
  ['tan', 'cot', call('atan')],
  ['sinh', 'csch', arcsinh],
  ['cosh', 'sech', arccosh],
  ['tanh', 'coth', arctanh],
];

/** The operators of SBML's subset of MathML. */
export const OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ...Object.entries<Operator>({
    plus: chain('+', 0),
    times: chain('*', 1),
    minus: { least: 1, most: 2, build: ([a, b]) => (b ? term('-', a, b) : term('negate', a)) },
    divide: binary((a, b) => term('/', a, b)),
    power: binary((a, b) => term('^', a, b)),
    root: { least: 1, most: 1, qualifier: 'degree', build: root },
    log: { least: 1, most: 1, qualifier: 'logbase', build: logarithm },
    ln: unary(call('log')),
    exp: unary(call('exp')),
    abs: unary(call('abs')),
    floor: unary(call('floor')),
    ceiling: unary(call('ceil')),
    factorial: unary((n) => term('round', term('exp', term('lgamma', term('+', n, 1))))),
    quotient: binary(quotient),
    rem: binary((a, b) => term('-', a, term('*', b, quotient(a, b)))),
    min: chain('min', Infinity, 1),
    max: chain('max', -Infinity, 1),
    eq: relation('=='),
    lt: relation('<'),
    leq: relation('<='),
    gt: relation('>'),
    geq: relation('>='),
    neq: binary((a, b) => term('!=', a, b)),
    and: logic('and', 1),
    or: logic('or', 0),
    xor: many(0, (args) => (args.length === 1 ? term('or', args[0], 0) : xor(args))),
    not: unary(call('not')),
    implies: binary((a, b) => term('or', term('not', a), b)),
  }),
  ...TRIGONOMETRY.flatMap(([name, reciprocal, arc]): [string, Operator][] => [
    [name, unary(call(name))],
    [reciprocal, unary((x) => inverse(term(name, x)))],
    [`arc${name}`, unary(arc)],
    [`arc${reciprocal}`, unary((x) => arc(inverse(x)))],
  ]),
]);
