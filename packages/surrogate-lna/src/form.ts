import { type Plan, planOf } from '@motes/compiler/internal';
import { type Model, MotesError } from '@motes/core';
import {
  apply,
  constant,
  dot,
  type Expr,
  isZero,
  type Matrix,
  minus,
  rewriter,
  sparseProduct,
  state,
  Uses,
  type Vector,
} from '@motes/language/internal';
import { conservation } from './conservation.js';
import { type InitialLaw, initialLaw, requireMoments } from './initial-law.js';
import {
  type Coordinates,
  covarianceAt,
  finiteDifferentiator,
  linearisation,
  lowerTriangle,
  momentEquations,
  range,
} from './moment-equations.js';
import { switchTimes } from './switches.js';

/**
 * A model's linear noise approximation, in expressions whose states are the moments: the mean of
 * each coordinate, then the lower triangle of their covariance.
 */
export interface LnaForm {
  readonly plan: Plan;
  readonly dimension: number;
  /** Each of the model's states, from the coordinates. */
  readonly states: Vector;
  /** The states that are the first coordinates. The other coordinates never change. */
  readonly moving: readonly number[];
  /** `[coordinate][state]`: how far each state moves with each coordinate. */
  readonly loadings: Coordinates['loadings'];
  /** The coordinates that restart from zero after each row. */
  readonly restarting: readonly number[];
  /** 1 for a coordinate that counts individuals, and 0 for one with no natural unit. */
  readonly units: Float64Array;
  readonly initial: Vector;
  readonly slopes: Vector;
  readonly jacobian: Matrix;
  /** For each observation in turn: its mean, the variance of its noise, and its slope in each coordinate. */
  readonly observations: Vector;
  readonly switches: Vector;
  /** Into how many pieces to cut a gap, so that the solver cannot pass over a brief change in a rate. */
  pieces(gap: number): number;
}

const LARGEST_DIMENSION = 100;
const PIECES = { smooth: 4, switching: 32 };

/**
 * The coordinates are the free states, the tallies, and those totals and fixed states that are
 * random. A total that is not random is an expression in the parameters.
 */
function reduce({ process }: Plan, law: InitialLaw): Coordinates & { readonly start: InitialLaw } {
  const declared = process.states.length;
  const { free, links } = conservation(process);
  // A tally restarts, which breaks any law that it obeys within a gap.
  const moving = [...free.filter((index) => index < declared), ...process.tallies.map((_, k) => declared + k)];
  const mean = moving.map((index) => law.mean[index]);
  const draws = moving.map((index) => law.loadings[index]);
  const weightsOf = law.mean.map((_, index): number[] => {
    const link = index < declared ? links.find((each) => each.state === index) : undefined;
    return moving.map((other) => (link ? (link.weights[free.indexOf(other)] ?? 0) : Number(other === index)));
  });
  const loadings = moving.map((_, k) => weightsOf.map((weights) => weights[k]));
  const states = law.mean.map((value, index) => {
    if (moving.includes(index)) return state(moving.indexOf(index));
    const weights = weightsOf[index].map(constant);
    const rest = (own: Expr, others: Vector): Expr => apply('subtract', own, dot(weights, others));
    let total = rest(value, mean);
    const deviations = law.loadings[index].map((loading, d) =>
      rest(
        loading,
        draws.map((row) => row[d]),
      ),
    );
    if (!deviations.every(isZero)) {
      draws.push(deviations);
      loadings.push(law.mean.map((_, other) => Number(other === index)));
      total = state(mean.push(total) - 1);
    }
    const change = dot(
      weights,
      moving.map((_, k) => state(k)),
    );
    return apply('add', total, change);
  });
  return { states, loadings, moving, start: { mean, loadings: draws, variances: law.variances } };
}

/** Where the mean is outside the domain, an observation's mean follows its tangent at the nearest point inside. */
function observationMoments({ process, observations }: Plan, coordinates: Coordinates): Expr[] {
  const { nearest, read, slopesOf } = linearisation(process, coordinates);
  const overshoot = minus(coordinates.states, nearest);
  const outwards = finiteDifferentiator((node) =>
    node.op === 'state' ? state(nearest.length + node.index) : undefined,
  );
  const extend = rewriter((node) => (node.op === 'state' ? [...nearest, ...overshoot][node.index] : undefined));
  return observations.flatMap((each) => {
    const { mean, variance } = each.law
      ? requireMoments(each.law, each.site)
      : { mean: each.exact, variance: constant(0) };
    return [extend(apply('add', mean, outwards(mean))), apply('max', read(variance), 0), ...slopesOf(mean)];
  });
}

function timing({ process }: Plan, slopes: Vector): Pick<LnaForm, 'switches' | 'pieces'> {
  const { id, step } = process.dynamics;
  const withStep = (length?: number): Vector =>
    switchTimes({ ...process, dynamics: { ...process.dynamics, step: length } });
  const atLeast =
    (least: number, longest = Infinity): LnaForm['pieces'] =>
    (gap) =>
      Math.max(least, Math.ceil(gap / longest - 1e-9));
  if (!slopes.some(({ uses }) => uses & Uses.time)) return { switches: [], pieces: () => 1 };
  try {
    return { switches: withStep(), pieces: atLeast(PIECES.smooth, id === 'ode' || id === 'lna' ? step : undefined) };
  } catch (error) {
    if (!(error instanceof MotesError)) throw error;
    return { switches: withStep(1), pieces: atLeast(step ? PIECES.smooth : PIECES.switching, step) };
  }
}

function derive(plan: Plan): LnaForm | string {
  const { process } = plan;
  if (process.updates.length > 0) return 'it runs in discrete time';
  if (process.events.length > 0) return 'it has events, which make its states jump';
  const { start, ...coordinates } = reduce(plan, initialLaw(plan));
  const dimension = start.mean.length;
  if (dimension > LARGEST_DIMENSION)
    return `it has ${dimension} independent states, and the limit is ${LARGEST_DIMENSION}`;
  const weighted = start.loadings.map((row) => row.map((loading, d) => sparseProduct(loading, start.variances[d])));
  const initial = [...start.mean, ...lowerTriangle(dimension, (i, j) => dot(weighted[i], start.loadings[j]))];
  const { slopes, jacobian } = momentEquations(process, coordinates, covarianceAt(dimension, dimension));
  const observations = observationMoments(plan, coordinates);
  // Finds now what would stop a gradient later.
  const anyDirection = finiteDifferentiator(({ op }) => (op === 'parameter' || op === 'state' ? state(0) : undefined));
  for (const expr of [...initial, ...slopes, ...observations]) anyDirection(expr);
  const { moving, loadings, states } = coordinates;
  return {
    plan,
    dimension,
    states,
    moving,
    loadings,
    restarting: range(moving.length).filter((k) => plan.blueprint.restarts[moving[k]]),
    units: Float64Array.from(range(dimension), (k) =>
      Number(k < moving.length && (process.states[moving[k]]?.species ?? true)),
    ),
    initial,
    slopes,
    jacobian,
    observations,
    ...timing(plan, slopes),
  };
}

const forms = new WeakMap<Plan, LnaForm | string>();

function formOrObstacle(model: Model): LnaForm | string {
  const plan = planOf(model);
  if (!plan) return 'it is made of functions, which cannot be differentiated';
  try {
    if (!forms.has(plan)) forms.set(plan, derive(plan));
  } catch (error) {
    if (!(error instanceof MotesError)) throw error;
    forms.set(plan, error.message.replace(/^The model/, 'it').replace(/\.$/, ''));
  }
  return forms.get(plan) as LnaForm | string;
}

/** Why a model has no linear noise approximation, or undefined if it has one. */
export function lnaObstacle(model: Model): string | undefined {
  const form = formOrObstacle(model);
  return typeof form === 'string' ? form : undefined;
}

export function formOf(model: Model): LnaForm {
  const form = formOrObstacle(model);
  if (typeof form !== 'string') return form;
  throw new MotesError('no-lna', `The linear noise approximation cannot serve this model: ${form}.`, {
    hint: 'Choose another filter or surrogate.',
  });
}
