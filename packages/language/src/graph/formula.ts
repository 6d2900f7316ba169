import { Cursor } from '../syntax/cursor.js';
import { parseExpression } from '../syntax/expression.js';
import { tokenise } from '../syntax/tokens.js';
import type { Syntax } from '../syntax/tree.js';
import { apply, constant, type Expr, type Operand, toExpr, type Variate, variate } from './expr.js';
import { isOperation, type Operation } from './operations.js';

/** Functions defined by a formula in their arguments a and b. */
export const MACROS: Readonly<Record<string, string>> = {
  logit: 'log(a / (1 - a))',
  expit: '1 / (1 + exp(-a))',
  log10: 'log(a) / log(10)',
  log2: 'log(a) / log(2)',
  sinh: '(expm1(a) - expm1(-a)) / 2',
  cosh: '(exp(a) + exp(-a)) / 2',
  // Neither branch divides by zero or leaves [-1, 1], so bounds over a stretch of time stay tight.
  tanh: 'if(abs(a) < 1e-5, min(max(a, -1), 1), 1 - 2 / (exp(2 * a) + 1))',
  sign: 'if(a > 0, 1, if(a < 0, -1, a))',
  mod: 'a - b * floor(a / b)',
  lbeta: 'lgamma(a) + lgamma(b) - lgamma(a + b)',
  lchoose: 'lgamma(a + 1) - lgamma(b + 1) - lgamma(max(a - b, -1) + 1)',
};

const INTERNAL_MACROS: Readonly<Record<string, string>> = {
  xlogy: 'if(a == 0, 0, a * log(b))',
  xlog1py: 'if(a == 0, 0, a * log1p(b))',
  // Keeps Infinity from turning into NaN further on.
  finite: 'min(a, 1e300)',
  // log(Γ(a + b) / (Γ(a) a^b)), by Stirling's series where the direct form would cancel.
  logRising: `if(a < 1e4, lgamma(a + b) - lgamma(a) - b * log(a),
    (a + b - 0.5) * log1p(b / a) - b + (1 / (a + b) - 1 / a) / 12)`,
  // Written with if(), since the slopes of max() and abs() would not add up at a tie.
  logAddExp: 'if(a > b, a, b) + log1p(exp(if(a > b, b - a, a - b)))',
  // (sin(a) / a)², from a series within a quarter turn of a multiple of pi. It is smooth at zero, and needs no host.
  sincSquared: 'foldedSinc(a, a - pi * round(a * (1 / pi)))^2',
  foldedSinc: 'if(a == b, 1, b / a) * sincSeries(b^2)',
  sincSeries: [2, 4, 6, 8, 10, 12, 14, 16, 18].reduceRight(
    (rest, k) => `1 - a * (1 / ${k * (k + 1)}) * (${rest})`,
    '1',
  ),
  // One try at a draw from sinc², under the envelope min(1, 1 / z²). If it fails, the draw is b.
  sincTry: 'if(uniform() * min(a^2, 1) < sin(a)^2, a, b)',
  sincEnvelope: 'if(abs(a) < 1, a, sign(a) / (2 - abs(a)))',
  // Eight steps of the recurrence, taken in pairs, and then the asymptotic series.
  digamma: `(log(a + 8) - 0.5 * (1 / (a + 8)) - digammaSeries((1 / (a + 8))^2)
    - (2 * a + 7) * (1 / (a * (a + 7)) + 1 / (a * (a + 7) + 6) + 1 / (a * (a + 7) + 10) + 1 / (a * (a + 7) + 12)))`,
  digammaSeries: 'a * (1 / 12 - a * (1 / 120 - a * (1 / 252 - a * (1 / 240 - a * (1 / 132 - a * (691 / 32760))))))',
  // A gamma variate of any shape is boostedGamma(shape) · exp(logBoost(shape)).
  boostedGamma: 'gamma(if(a < 1, a + 1, finite(a)))',
  logBoost: 'if(a < 1, -exponential() / a, 0)',
  anyGamma: 'boostedGamma(a) * exp(logBoost(a))',
  beta: '1 / (1 + boostedGamma(b) / boostedGamma(a) * exp(logBoost(b) - logBoost(a)))',
};

const SIMPLE_OPERATORS: Readonly<Record<string, Operation>> = {
  '+': 'add',
  '-': 'subtract',
  '*': 'multiply',
  '/': 'divide',
  '^': 'pow',
  '<': 'less',
  '<=': 'lessOrEqual',
  '==': 'equal',
  and: 'and',
  or: 'or',
};

/** Applies an operator of the language to one or two operands. */
export function applyOperator(operator: string, [a, b]: readonly Expr[]): Expr {
  if (!b) return operator === '+' ? a : apply(operator === '-' ? 'negate' : 'not', a);
  if (operator === '>') return apply('less', b, a);
  if (operator === '>=') return apply('lessOrEqual', b, a);
  if (operator === '!=') return apply('not', apply('equal', a, b));
  return apply(SIMPLE_OPERATORS[operator], a, b);
}

/** For constants, which may bound an index: log(1000) / log(10) falls just short of 3. */
const EXACT_AT_POWERS: Readonly<Record<string, (a: number) => number>> = { log10: Math.log10, log2: Math.log2 };

/** Applies an operation, a macro or a variate by name. */
export function applyFunction(name: string, args: readonly Expr[]): Expr {
  if (isOperation(name)) return apply(name, ...args);
  const exact = EXACT_AT_POWERS[name];
  if (exact && args[0].op === 'constant') return constant(exact(args[0].value));
  const macro = MACROS[name] ?? INTERNAL_MACROS[name];
  return macro ? formula(macro, { a: args[0], b: args[1] }) : variate(name as Variate, ...args);
}

export const NAMED_CONSTANTS: ReadonlyMap<string, number> = new Map([
  ['pi', Math.PI],
  ['inf', Infinity],
  ['Inf', Infinity],
]);

const parsed = new Map<string, Syntax>();

/**
 * Builds an expression from a formula that is part of a program's source, never from users' text.
 * Besides the functions of the language it may call the variates, as in `mean + sd * normal()`.
 */
export function formula(text: string, names: Readonly<Record<string, Operand | undefined>> = {}): Expr {
  const tree = parsed.get(text) ?? parseExpression(new Cursor(tokenise(text)));
  parsed.set(text, tree);
  const build = (node: Syntax): Expr => {
    if (node.kind === 'number') return constant(node.value);
    if (node.kind === 'operator') return applyOperator(node.operator, node.operands.map(build));
    if (node.kind === 'call')
      return applyFunction(
        node.name,
        node.args.map((arg) => build(arg.value)),
      );
    const operand = node.kind === 'name' ? (names[node.name] ?? NAMED_CONSTANTS.get(node.name)) : undefined;
    if (operand === undefined) throw new Error(`Column ${node.at.column} of the formula "${text}" has no value.`);
    return toExpr(operand);
  };
  return build(tree);
}
