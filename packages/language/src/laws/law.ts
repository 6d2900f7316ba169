import {
  apply,
  combine,
  constant,
  constantValue,
  type Expr,
  nodeOver,
  type Site,
  Uses,
  variesByParticle,
} from '../graph/expr.js';
import { formula } from '../graph/formula.js';
import { type Rewrite, rewriter } from '../graph/rewrite.js';
import { CONTINUOUS_FAMILIES } from './continuous.js';
import { DISCRETE_FAMILIES } from './discrete.js';
import type { Family, Requirement } from './family.js';
import { MOMENTS } from './moments.js';

export const FAMILIES: ReadonlyMap<string, Family> = new Map(
  [...CONTINUOUS_FAMILIES, ...DISCRETE_FAMILIES].map((family) => [family.name, family]),
);

/** A distribution. `args` follows the family's parameters, and ends with two bounds if it is truncated. */
export interface Law {
  readonly family: Family;
  readonly args: readonly Expr[];
}

/** Something that must be true of a value, or the model is at fault. */
export interface Check {
  readonly holds: Expr;
  readonly value: Expr;
  /** Such as `the mean of Poisson`. */
  readonly subject: string;
  /** Such as `0 or more`. */
  readonly wanted: string;
  readonly site: Site;
  readonly hint?: string;
}

const REQUIREMENTS: Readonly<Record<Requirement, readonly [test: string, wanted: string]>> = {
  number: ['x == x', 'a number'],
  positive: ['x > 0', 'above 0'],
  'non-negative': ['x >= 0', '0 or more'],
  probability: ['x >= 0 and x <= 1', 'between 0 and 1'],
  count: ['x >= 0 and x == floor(x) and x <= 2^53', 'a whole number, 0 or more'],
};

/** For a probability written 1 / (1 + exp(a)), as expit() is: a. */
function logOddsAgainst({ op, args: [one, below] }: Expr): Expr | undefined {
  if (op !== 'divide' || constantValue(one) !== 1 || below.op !== 'add') return undefined;
  const [first, second] = below.args;
  return constantValue(first) === 1 && second.op === 'exp' ? second.args[0] : undefined;
}

export function requirement(kind: Requirement, value: Expr, subject: string, site: Site, hint?: string): Check {
  const [test, wanted] = REQUIREMENTS[kind];
  // An exponential or an expit is in range whenever it is a number, and this way it need not be computed.
  const exponent = kind === 'non-negative' && value.op === 'exp' ? value.args[0] : undefined;
  const inner = kind === 'probability' ? logOddsAgainst(value) : exponent;
  const holds = inner ? formula('x == x', { x: inner }) : formula(test, { x: value });
  return { holds, value: inner ?? value, subject, wanted, site, hint };
}

function named({ family, args }: Law): Record<string, Expr> {
  return Object.fromEntries(Object.keys(family.parameters).map((name, k) => [name, args[k]]));
}

function isTruncated({ family, args }: Law): boolean {
  return args.length > Object.keys(family.parameters).length;
}

export function mapLaw({ family, args }: Law, rewrite: Rewrite): Law {
  return { family, args: args.map(rewrite) };
}

/** The least and greatest values of a law. */
export function supportOf(law: Law): [Expr, Expr] {
  const [lower, upper] = law.family.support.map((text) => formula(text, named(law)));
  if (!isTruncated(law)) return [lower, upper];
  const [from, to] = law.args.slice(-2);
  return [apply('max', from, lower), apply('min', to, upper)];
}

/** The tail probabilities at the ends of a truncated law, taken from the side where they are small. */
function truncation(law: Law): { upper: Expr; from: Expr; to: Expr } {
  const [least, greatest] = supportOf(law);
  const cdf = (x: Expr, upper: Expr | number): Expr => formula(law.family.cdf as string, { ...named(law), x, upper });
  const upper = apply('less', 0.5, cdf(least, 0));
  return { upper, from: cdf(least, upper), to: cdf(greatest, upper) };
}

export function logDensityOf(law: Law, x: Expr): Expr {
  const [lower, upper] = supportOf(law);
  const tests = [
    ...(constantValue(lower) === -Infinity ? [] : [apply('lessOrEqual', lower, x)]),
    ...(constantValue(upper) === Infinity ? [] : [apply('lessOrEqual', x, upper)]),
  ];
  // On the scale of log odds, 1 - p does not round to zero.
  const against = law.family.name === 'Bernoulli' ? logOddsAgainst(law.args[0]) : undefined;
  let density = against
    ? formula('-logAddExp(against * if(x == 1, 1, -1), 0)', { against, x })
    : formula(law.family.logDensity, { ...named(law), x });
  if (isTruncated(law)) density = formula('density - log(abs(to - from))', { density, ...truncation(law) });
  return apply('if', combine('and', tests, 1), density, -Infinity);
}

/** A bound on the log density at x that holds for every particle. */
export function ceilingOf(law: Law, x: Expr): Expr {
  const { family } = law;
  const [free, best] = family.peak ?? [];
  const names = Object.keys(family.parameters);
  const args = law.args.map((arg, k) => (best && names[k] === free && !isTruncated(law) ? formula(best, { x }) : arg));
  if (!args.some(variesByParticle)) return logDensityOf({ family, args }, x);
  return constant(family.values === 'count' ? 0 : Infinity);
}

/** The mean and variance of a law, where they have a closed form. */
export function momentsOf(law: Law): { mean: Expr; variance: Expr } | undefined {
  const [mean, variance] = MOMENTS.get(law.family.name)?.map((text) => formula(text, named(law))) ?? [];
  return mean && !isTruncated(law) ? { mean, variance } : undefined;
}

/** What a law asks of its arguments. */
export function checksOf(law: Law, site: Site): Check[] {
  const { family, args } = law;
  const checks = Object.entries(family.parameters).map(([name, kind], k) =>
    requirement(
      kind,
      args[k],
      `the ${name} of ${family.name}`,
      site,
      kind === 'count' ? 'round() makes a whole number.' : undefined,
    ),
  );
  if ('max' in family.parameters) {
    const value = formula('max - min', named(law));
    const holds = formula('value > 0 and value < inf', { value });
    checks.push({ holds, value, subject: `max - min of ${family.name}`, wanted: 'finite and above 0', site });
  }
  if (isTruncated(law)) {
    const mass = formula('if(upper, from - to, to - from)', truncation(law));
    const [least, greatest] = supportOf(law);
    // Outside the support a cdf's formula means nothing, and below 1e-300 a tail loses its digits.
    const value = formula('if(least >= greatest, 0, mass)', { least, greatest, mass });
    checks.push({
      holds: apply('less', 1e-300, value),
      value,
      subject: `the probability that ${family.name} gives to the interval`,
      wanted: 'above 1e-300',
      site,
      hint: 'Put the lower bound first, and keep the interval within reach of the distribution.',
    });
  }
  return checks;
}

/** A node for one draw from a law. */
export function drawFrom({ family, args }: Law, site: Site): Expr {
  return { op: 'draw', family, site, ...nodeOver(args, Uses.random) };
}

function asVariates(law: Law): Expr {
  if (!isTruncated(law)) return formula(law.family.draw, named(law));
  const { upper, from, to } = truncation(law);
  const p = formula('from + (to - from) * uniform()', { from, to });
  const [least, greatest] = supportOf(law);
  const value = formula(law.family.quantile as string, { ...named(law), p, upper });
  return formula('min(max(value, least), greatest)', { value, least, greatest });
}

/** A rewrite that writes each draw in basic variates, and adds the checks of its arguments to `checks`. */
export function drawExpander(checks: Check[]): Rewrite {
  return rewriter((node) => {
    if (node.op !== 'draw') return undefined;
    checks.push(...checksOf(node, node.site));
    return asVariates(node);
  });
}
