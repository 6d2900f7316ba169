import type { Geometry, Kernel, KernelState, Path, Point, Rng, StepInfo, StreamKey, Target } from '@motes/core';
import { locate, metropolis } from '../metropolis.js';
import { pathOfNormals, withNormals, zeroAtStart } from '../normals.js';
import { Integrator, type Splitting } from './integrator.js';
import { type Mass, type Metric, metricOf, toForce } from './metric.js';
import { untilUTurn } from './no-u-turn.js';
import { Phase } from './phase.js';
import { roughStep, type StepRange, type StepSize, stepSizeAt, updateStepSize } from './step-size.js';
import { type Journey, type Length, type Trajectory, toTheEnd } from './trajectory.js';

export interface HamiltonianSettings {
  /** A length that is drawn beforehand, or the most doublings of a no-U-turn trajectory. */
  readonly length: Length | { readonly depth: number };
  readonly mass: Mass;
  /** Default: tuned to the rate of acceptance. */
  readonly stepSize?: number;
  readonly acceptance: number;
  /** Moves the normals of a smooth estimator with the position. It needs a length that is drawn beforehand. */
  readonly splitting?: Splitting;
  /** Otherwise an estimate's noise is fixed along a trajectory, and then has a move of its own, unless it is frozen at this. */
  readonly frozen?: StreamKey;
  readonly spend?: (work: number) => void;
}

export interface HamiltonianState extends KernelState {
  /** Absent once the noise has moved. */
  readonly gradient?: Float64Array;
  readonly metric: Metric;
  readonly stepSize: StepSize;
}

/** A quarter of the period of a standard normal carries a point to an independent one. Real posteriors need a little more. */
export const USUAL_TIME = 1.8;

function stepRange({ parameters, estimator }: Target, { splitting }: HamiltonianSettings): StepRange {
  if (splitting) return { least: 1e-10, greatest: Math.PI / 2 };
  // A particle filter jumps, so shorter steps do not remove the error in the energy, and tuning would shrink them for ever.
  return { least: estimator.noisy ? 0.2 * parameters.names.length ** -0.25 : 1e-10, greatest: 1e4 };
}

/** Hamiltonian Monte Carlo on a known likelihood, on an estimate at fixed noise, or on an estimate and its normals together. */
class HamiltonianKernel implements Kernel<HamiltonianState> {
  readonly path?: (state: HamiltonianState) => Path;
  private readonly integrator: Integrator;
  private readonly trajectory: Trajectory;
  private readonly point: Phase;
  private readonly scratch: Phase;
  private readonly range: StepRange;

  constructor(
    private readonly target: Target,
    private readonly settings: HamiltonianSettings,
  ) {
    const { length, splitting, spend } = settings;
    const size = target.parameters.names.length;
    const normals = splitting && target.estimator.smooth?.normals;
    this.integrator = new Integrator(target, splitting, spend);
    this.point = new Phase(size, normals);
    this.scratch = new Phase(size, normals);
    this.range = stepRange(target, settings);
    this.trajectory =
      'depth' in length
        ? untilUTurn(this.integrator, size, length.depth)
        : toTheEnd(this.integrator, this.scratch, length);
    if (splitting) this.path = (state) => pathOfNormals(target, state);
  }

  private load(state: KernelState, metric: Metric, gradient?: Float64Array): void {
    const { point, integrator } = this;
    integrator.metric = metric;
    integrator.noise = state.noise;
    point.position.set(state.position);
    if (this.settings.splitting) point.normals.set(state.normals as Float64Array);
    // Of the integrators only Verlet starts from the force on the normals, which the state does not keep.
    if (!gradient || this.settings.splitting === 'verlet') {
      if (integrator.evaluate(point)) throw zeroAtStart();
      return;
    }
    point.gradient.set(gradient);
    toForce(metric, gradient, point.force);
    point.logPrior = state.logPrior;
    point.logLikelihood = state.logLikelihood;
    point.logWeight = state.logWeight;
  }

  private stored({ noise, normals }: KernelState, metric: Metric, stepSize: StepSize): HamiltonianState {
    const { position, gradient, logPrior, logLikelihood, logWeight } = this.point;
    if (this.settings.splitting) normals?.set(this.point.normals);
    return {
      position: position.slice(),
      gradient: gradient.slice(),
      logPrior,
      logLikelihood,
      logWeight,
      noise,
      normals,
      metric,
      stepSize,
    };
  }

  init(given: KernelState, geometry: Geometry, rng: Rng): HamiltonianState {
    const { target, settings, integrator, point, scratch, range } = this;
    const { smooth } = target.estimator;
    const state =
      settings.splitting && smooth
        ? withNormals(target, smooth, given, rng)
        : { ...given, normals: undefined, noise: settings.frozen ?? given.noise };
    const metric = metricOf(geometry, settings.mass);
    this.load(state, metric);
    const earlier = (given as Partial<HamiltonianState>).stepSize?.settled ?? 0.5;
    const step = settings.stepSize ?? roughStep(integrator, point, scratch, earlier, range, rng);
    return this.stored(state, metric, stepSizeAt(step));
  }

  private moveNoise(state: HamiltonianState, rng: Rng): HamiltonianState {
    const { target, settings } = this;
    if (settings.splitting) return { ...state, noise: rng.key() };
    if (settings.frozen || !target.estimator.noisy) return state;
    const { accepted } = metropolis(target, state, locate(target, state.position) as Point, rng);
    return accepted ? { ...state, ...accepted, gradient: undefined } : state;
  }

  step(state: HamiltonianState, rng: Rng): { state: HamiltonianState; info: Journey } {
    const { metric, stepSize } = state;
    this.load(state, metric, state.gradient);
    const info = this.trajectory(this.point, stepSize.trial ?? stepSize.settled, rng);
    const untried = stepSize.trial === undefined ? stepSize : { ...stepSize, trial: undefined };
    return { state: this.moveNoise(this.stored(state, metric, untried), rng), info };
  }

  adapt(state: HamiltonianState, info: StepInfo): HamiltonianState {
    const { chance } = info as Journey;
    const { stepSize, acceptance } = this.settings;
    if (stepSize !== undefined || Number.isNaN(chance)) return state;
    return { ...state, stepSize: updateStepSize(state.stepSize, acceptance - chance, this.range) };
  }
}

export function hamiltonianKernel(target: Target, settings: HamiltonianSettings): Kernel<HamiltonianState> {
  return new HamiltonianKernel(target, settings);
}
