import type { ParameterSpace, Rng } from '@motes/core';
import { drawGamma } from '@motes/math';
import { type Component, drawMeasure, drawNormalLaw } from '@motes/mcmc';
import { type Curves, expit, logit, rescaleCurves, rescaleLaw } from './curves.js';
import { curvesOf, drawItems, freeAxes, type Items, logItemsPrior, reportedScale, SLOPE } from './items.js';
import type { Settings } from './settings.js';

/** The law of the abilities, and under a Dirichlet process its concentration. */
export interface Population {
  readonly components: readonly Component[];
  readonly concentration: number;
}

export function drawPopulation({ abilities, base, concentration: prior }: Settings, rng: Rng): Population {
  if (abilities !== 'dirichlet-process') {
    const law = abilities === 'normal' ? drawNormalLaw(base, rng) : { mean: 0, variance: 1 };
    return { components: [{ weight: 1, ...law }], concentration: 0 };
  }
  const concentration = drawGamma(rng, prior.shape) / prior.rate;
  return { components: drawMeasure({ clusters: [], concentration }, base, rng), concentration };
}

interface Transform {
  value(position: number): number;
  position(value: number): number;
  /** Of the value in the position. */
  slope(value: number): number;
}

const REAL: Transform = { value: (x) => x, position: (x) => x, slope: () => 1 };
const POSITIVE: Transform = { value: Math.exp, position: Math.log, slope: (x) => x };
const CHANCE: Transform = { value: expit, position: logit, slope: (p) => p * (1 - p) };

/** In the order of the axes of `Items`. */
const FIELDS = ['discrimination', 'difficulty', 'guessing'] as const;
const TRANSFORMS = [POSITIVE, REAL, CHANCE];

const OF_POPULATION: Record<Settings['abilities'], Readonly<Record<string, Transform>>> = {
  standard: {},
  normal: { ability_mean: REAL, ability_sd: POSITIVE },
  'dirichlet-process': { ability_mean: REAL, ability_sd: POSITIVE, concentration: POSITIVE },
};

/**
 * The reported parameters. Unless the abilities are standard they are rescaled, and the prior that this
 * induces has no closed form: `logPrior` is then NaN, and `constrain` only tells the support.
 */
export class ItemSpace implements ParameterSpace {
  readonly names: readonly string[];
  readonly derivedNames: readonly string[] = [];
  private readonly axes: readonly number[];
  private readonly transforms: readonly Transform[];
  private readonly count: number;

  constructor(
    private readonly settings: Settings,
    itemNames: readonly string[],
  ) {
    const further = OF_POPULATION[settings.abilities];
    this.count = itemNames.length;
    this.axes = freeAxes(settings);
    this.names = this.axes
      .flatMap((axis) => itemNames.map((name) => `${FIELDS[axis]}[${name}]`))
      .concat(Object.keys(further));
    this.transforms = this.axes.flatMap((axis) => itemNames.map(() => TRANSFORMS[axis])).concat(Object.values(further));
  }

  curves(theta: Float64Array): Curves {
    const { axes, count } = this;
    const [discrimination, difficulty, guessing] = FIELDS.map((_, axis) => {
      const start = axes.indexOf(axis) * count;
      return start < 0 ? new Float64Array(count).fill(Number(axis === SLOPE)) : theta.subarray(start, start + count);
    });
    return { discrimination, difficulty, guessing };
  }

  /** Lays out values for each item in the order of the parameters. */
  flatten(curves: Curves, out: Float64Array): Float64Array {
    for (const [k, axis] of this.axes.entries()) out.set(curves[FIELDS[axis]], k * this.count);
    return out;
  }

  /** The parameters that are reported for a draw on the sampler's scale. */
  report(curves: Curves, { components, concentration }: Population): Float64Array {
    const scale = reportedScale(this.settings, curves);
    const theta = this.flatten(rescaleCurves(curves, scale), new Float64Array(this.names.length));
    const mean = components.reduce((sum, part) => sum + part.weight * part.mean, 0);
    const variance = components.reduce((sum, part) => sum + part.weight * (part.variance + (part.mean - mean) ** 2), 0);
    const law = rescaleLaw({ mean, variance }, scale);
    const start = this.axes.length * this.count;
    theta.set([law.mean, Math.sqrt(law.variance), concentration].slice(0, theta.length - start), start);
    return theta;
  }

  /** Items that have the curves of `theta`. */
  items(theta: Float64Array): Items {
    const { discrimination, difficulty, guessing } = this.curves(theta);
    const isIrt = this.settings.parameterisation === 'irt';
    return [
      discrimination.map(Math.log),
      difficulty.map((value, item) => (isIrt ? value : -discrimination[item] * value)),
      guessing.map((value) => (this.settings.hasGuessing ? logit(value) : 0)),
    ];
  }

  private logDensityOfPosition(theta: Float64Array): number {
    const { settings, transforms } = this;
    if (!theta.every((value, k) => Number.isFinite(transforms[k].position(value)))) return -Infinity;
    if (settings.abilities !== 'standard') return 0;
    const items = this.items(theta);
    // An intercept moves λ times as far as its difficulty.
    const jacobian = settings.parameterisation === 'irt' ? 0 : items[SLOPE].reduce((a, b) => a + b);
    return logItemsPrior(settings, items) + jacobian;
  }

  constrain(position: Float64Array, theta: Float64Array): number {
    for (const [k, { value }] of this.transforms.entries()) theta[k] = value(position[k]);
    return this.logDensityOfPosition(theta);
  }

  unconstrain(theta: Float64Array): Float64Array {
    return theta.map((value, k) => this.transforms[k].position(value));
  }

  pullBack(position: Float64Array, byTheta: Float64Array, out: Float64Array): void {
    const { logSlope, location, guessing: beta, parameterisation } = this.settings;
    const theta = position.map((value, k) => this.transforms[k].value(value));
    const { discrimination, difficulty, guessing } = this.curves(theta);
    const isIrt = parameterisation === 'irt';
    const pull = difficulty.map(
      (value, item) => (-value * (isIrt ? 1 : discrimination[item] ** 2)) / location.variance,
    );
    const byLogSlope = discrimination.map(
      (value, item) =>
        (logSlope.mean - Math.log(value)) / logSlope.variance + (isIrt ? 0 : 1 + pull[item] * difficulty[item]),
    );
    const byOdds = guessing.map((value) => beta.a - (beta.a + beta.b) * value);
    this.flatten({ discrimination: byLogSlope, difficulty: pull, guessing: byOdds }, out);
    for (const [k, { slope }] of this.transforms.entries()) out[k] += byTheta[k] * slope(theta[k]);
  }

  logPrior(theta: Float64Array): number {
    const density = this.logDensityOfPosition(theta);
    if (density === -Infinity) return density;
    if (this.settings.abilities !== 'standard') return Number.NaN;
    return theta.reduce((total, value, k) => total - Math.log(this.transforms[k].slope(value)), density);
  }

  draw(rng: Rng): Float64Array {
    const { settings, count } = this;
    return this.report(curvesOf(settings, drawItems(settings, count, rng)), drawPopulation(settings, rng));
  }

  derive(): Float64Array {
    return new Float64Array(0);
  }
}
