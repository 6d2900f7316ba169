import { type Estimate, isMotesError, MotesError, type StepInfo, type StreamKey, type Target } from '@motes/core';
import { checkDensity } from '../metropolis.js';
import { addVelocity, type Metric, toForce } from './metric.js';
import type { Phase } from './phase.js';

/**
 * How the normals of a smooth estimator move: by exact rotation between kicks, or by leapfrog like the position.
 * Steps begin with a kick, because a drift first makes a chain stick in the tails; the published splitting has that order.
 */
export const SPLITTINGS = ['strang', 'strang-drift-first', 'verlet'] as const;
export type Splitting = (typeof SPLITTINGS)[number];

/** Why a trajectory could not go on. */
export type Stop = Extract<StepInfo['outcome'], 'outside-prior' | 'filter-collapsed'> | 'divergent';

/** A step of more sds than this has blown up. What it meets there says nothing of the model. */
const WILD_STEP = 20;

/** Counted work of a step besides the estimator's. */
const WORK = { fixed: 300, perParameter: 60, perMetricEntry: 0.4, perNormal: 3 };

function isWild({ momentum }: Phase, step: number): boolean {
  for (let i = 0; i < momentum.length; i++) if (!(Math.abs(step * momentum[i]) < WILD_STEP)) return true;
  return false;
}

export function lacking(what: string): MotesError {
  return new MotesError('unsuitable-method', `This method needs ${what}.`, { hint: 'Use --method auto.' });
}

export const SMOOTHNESS =
  'an estimate that is differentiable in the parameters and in its noise; resampling or drawing a count makes this one jump';

/** Hamiltonian flow. It is reversible and keeps volume under any force that is a function of the point, true gradient or not. */
export class Integrator {
  metric: Metric = new Float64Array(0);
  /** The noise that an estimated likelihood holds fixed. */
  noise: StreamKey = [0, 0, 0, 0];
  private readonly theta: Float64Array;
  private readonly byTheta: Float64Array;
  private readonly estimate: (point: Phase) => Estimate;
  private readonly pullBack: NonNullable<Target['parameters']['pullBack']>;

  constructor(
    private readonly target: Target,
    private readonly splitting?: Splitting,
    private readonly spend?: (work: number) => void,
  ) {
    const { parameters, estimator } = target;
    const theta = new Float64Array(parameters.names.length);
    const byTheta = theta.slice();
    const { smooth } = estimator;
    const gradient = estimator.gradient?.bind(estimator);
    if (splitting && smooth) this.estimate = (at) => smooth.evaluate(theta, at.normals, byTheta, at.normalForce);
    else if (!splitting && gradient) this.estimate = () => gradient(theta, this.noise, byTheta);
    else throw lacking(splitting ? SMOOTHNESS : "the likelihood's gradient, and this filter has none");
    if (!parameters.pullBack) throw lacking("the prior's gradient, and this model has none");
    this.pullBack = parameters.pullBack.bind(parameters);
    this.theta = theta;
    this.byTheta = byTheta;
  }

  /** Fills in the density and the forces at a point, or says why it has none. */
  evaluate(point: Phase): Stop | undefined {
    const { parameters } = this.target;
    const { position, gradient } = point;
    this.spend?.(
      WORK.fixed +
        WORK.perParameter * position.length +
        WORK.perMetricEntry * this.metric.length +
        WORK.perNormal * point.normals.length,
    );
    point.logPrior = parameters.constrain(position, this.theta);
    if (point.logPrior === -Infinity) return 'outside-prior';
    const { logLikelihood, logWeight } = this.estimate(point);
    checkDensity(parameters.names, this.theta, point.logPrior + logLikelihood);
    point.logLikelihood = logLikelihood;
    point.logWeight = logWeight;
    if (logLikelihood === -Infinity) return 'filter-collapsed';
    this.pullBack(position, this.byTheta, gradient);
    // A chain could never leave a point with an infinite force.
    for (let i = 0; i < gradient.length; i++) if (!Number.isFinite(gradient[i])) gradient[i] = 0;
    toForce(this.metric, gradient, point.force);
    return undefined;
  }

  private arrive(point: Phase, step: number): Stop | undefined {
    try {
      const stop = this.evaluate(point);
      return stop && isWild(point, step) ? 'divergent' : stop;
    } catch (error) {
      if (isMotesError(error) && error.code === 'model-fault' && isWild(point, step)) return 'divergent';
      throw error;
    }
  }

  private drift({ position, momentum, normals, normalMomentum }: Phase, time: number): void {
    addVelocity(this.metric, momentum, time, position);
    if (normals.length === 0) return;
    if (this.splitting === 'verlet') {
      for (let i = 0; i < normals.length; i++) normals[i] += time * normalMomentum[i];
      return;
    }
    const cos = Math.cos(time);
    const sin = Math.sin(time);
    for (let i = 0; i < normals.length; i++) {
      const normal = normals[i];
      normals[i] = normal * cos + normalMomentum[i] * sin;
      normalMomentum[i] = normalMomentum[i] * cos - normal * sin;
    }
  }

  private kick({ momentum, force, normals, normalMomentum, normalForce }: Phase, time: number): void {
    for (let i = 0; i < momentum.length; i++) momentum[i] += time * force[i];
    // The rotation has already dealt with the normals' own law.
    const spring = this.splitting === 'verlet' ? 1 : 0;
    for (let i = 0; i < normals.length; i++) normalMomentum[i] += time * (normalForce[i] - spring * normals[i]);
  }

  /** Moves an evaluated point on by some steps. */
  run(point: Phase, step: number, steps: number): Stop | undefined {
    const driftFirst = this.splitting === 'strang-drift-first';
    if (!driftFirst) this.kick(point, step / 2);
    for (let done = 0; done < steps; done++) {
      this.drift(point, driftFirst && done === 0 ? step / 2 : step);
      const stop = this.arrive(point, step);
      if (stop) return stop;
      this.kick(point, !driftFirst && done === steps - 1 ? step / 2 : step);
    }
    if (!driftFirst) return undefined;
    this.drift(point, step / 2);
    return this.arrive(point, step);
  }
}
