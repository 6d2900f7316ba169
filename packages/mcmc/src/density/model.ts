import { type Estimate, type Estimator, type FilterPlugin, type Model, MotesError } from '@motes/core';
import { common } from '../common.js';
import { checkDensity } from '../metropolis.js';
import { ReferenceSpace, Support } from './space.js';

export interface Bounds {
  readonly min?: number;
  readonly max?: number;
  /** A plausible value, around which chains look for a start. */
  readonly start?: number;
}

/** A posterior written by hand. Its functions get the values in the order of `parameters`, on the user's own scale. */
export interface DensityDefinition {
  readonly name?: string;
  /** Names alone, if none is bounded. Bounds are dealt with by a transform, whose Jacobian is added. */
  readonly parameters: readonly string[] | Readonly<Record<string, Bounds>>;
  /** Up to a constant, and with the prior in it. -Infinity where it is zero. */
  logDensity(values: Float64Array): number;
  /** Adds the gradient of `logDensity` to `out`, which holds zeros. */
  gradient?(values: Float64Array, out: Float64Array): void;
}

export interface DensityModel extends Model {
  readonly density: Estimator;
}

function refuse(problem: string, hint: string): never {
  throw new MotesError('bad-definition', problem, { hint });
}

function supportsOf(definition: DensityDefinition): Map<string, Support> {
  const parameters = definition?.parameters;
  if (typeof definition?.logDensity !== 'function' || typeof parameters !== 'object' || !parameters)
    refuse(
      'A density needs "parameters" and a function "logDensity".',
      "Write: { parameters: ['x'], logDensity: ([x]) => -x * x / 2 }",
    );
  const entries: [string, Bounds][] = Array.isArray(parameters)
    ? parameters.map((name) => [name, {}])
    : Object.entries(parameters);
  const supports = new Map<string, Support>();
  for (const [name, bounds] of entries) {
    const { min = -Infinity, max = Infinity, start } = bounds ?? {};
    if (typeof name !== 'string' || supports.has(name))
      refuse(`The parameter "${name}" is repeated, or is not a name.`, 'Give each parameter its own name, as text.');
    const numbers = typeof bounds === 'object' && [min, max, start ?? 0].every((each) => typeof each === 'number');
    const support = new Support(min, max, start);
    if (!numbers || !support.holds(support.value(support.centre)))
      refuse(
        `The bounds of "${name}" are not numbers with min < start < max.`,
        'Write, for example: { min: 0, start: 1 }',
      );
    supports.set(name, support);
  }
  if (supports.size === 0) refuse('The density has no parameters.', 'Name at least one.');
  return supports;
}

/** What a user's function costs cannot be counted, so this much for each parameter stands for it. */
const WORK_PER_PARAMETER = 200;
const NUDGE = 1e-6;

function estimatorOf(definition: DensityDefinition, space: ReferenceSpace, supports: readonly Support[]): Estimator {
  const moved = new Float64Array(supports.length);
  const estimate = (theta: Float64Array, calls = 1): Estimate => {
    const logDensity = definition.logDensity(theta);
    checkDensity(space.names, theta, typeof logDensity === 'number' ? logDensity : Number.NaN);
    const logPrior = space.logPrior(theta);
    const logLikelihood = logPrior === -Infinity ? logPrior : logDensity - logPrior;
    return { logLikelihood, work: calls * WORK_PER_PARAMETER * theta.length, exploded: 0, outside: 0 };
  };
  const differences = (theta: Float64Array, out: Float64Array): void => {
    moved.set(theta);
    for (const [k, support] of supports.entries()) {
      const by = NUDGE * support.slope(theta[k]) * Math.max(1, Math.abs(support.position(theta[k])));
      moved[k] = theta[k] + by;
      const ahead = definition.logDensity(moved);
      moved[k] = theta[k] - by;
      out[k] = (ahead - definition.logDensity(moved)) / (2 * by);
      moved[k] = theta[k];
    }
  };
  return {
    noisy: false,
    estimate: (theta) => estimate(theta),
    gradient(theta, _noise, out) {
      const result = estimate(theta, definition.gradient ? 2 : 1 + 2 * theta.length);
      if (result.logLikelihood === -Infinity) return result;
      if (definition.gradient) definition.gradient(theta, out.fill(0));
      else differences(theta, out);
      space.subtractGradient(theta, out);
      return result;
    },
  };
}

const BARE = 'it is a bare density, with no process behind it';

/** Makes a model of a log density. Without a gradient, the methods that need one use central differences. */
export function defineDensity(definition: DensityDefinition): DensityModel {
  const supports = supportsOf(definition);
  const parameters = new ReferenceSpace([...supports.keys()], [...supports.values()]);
  return {
    name: definition.name ?? 'density',
    // The function holds its own data, for which this one column stands.
    schema: { time: { column: 'time', start: 0 }, columns: [{ name: 'data', role: 'observed', values: 'real' }] },
    parameters,
    states: [],
    process: 'the density that its function computes',
    windowedColumns: [],
    readsEarlierData: false,
    density: estimatorOf(definition, parameters, [...supports.values()]),
    lacks: (ability) => (ability === 'density' ? undefined : BARE),
    particleSystem() {
      throw new MotesError('unsuitable-method', `This model cannot be simulated: ${BARE}.`);
    },
  };
}

export const densityFilter: FilterPlugin = {
  ...common,
  kind: 'filter',
  id: 'density',
  summary: 'The log density of a model made by defineDensity',
  derivatives: 'gradient',
  obstacle: (model) => ('density' in model ? undefined : 'it serves only a model made by defineDensity'),
  create: ({ model }) => (model as DensityModel).density,
};
