import type { Rng, StepInfo } from '@motes/core';
import { acceptanceLevel } from '../metropolis.js';
import type { Integrator, Stop } from './integrator.js';
import type { Phase } from './phase.js';

export interface Journey extends StepInfo {
  /** The chance of acceptance that the step size answers for. NaN if the trajectory says nothing of the step. */
  readonly chance: number;
}

/** Draws momenta, follows them from an evaluated point, and leaves the chain's next point in its place. */
export type Trajectory = (point: Phase, step: number, rng: Rng) => Journey;

/** An error in the energy beyond which the integrator has left the true trajectory. */
export const DIVERGENCE = 1000;

export function journey(moved: boolean, chance: number, stop?: Stop): Journey {
  const divergent = stop === 'divergent';
  return { outcome: moved ? 'accepted' : !stop || divergent ? 'rejected' : stop, chance, divergent };
}

export const LENGTHS = ['fixed', 'uniform', 'exponential'] as const;

export interface Length {
  /** The mean number of steps. Without it they are as many as cover `time`. */
  readonly steps?: number;
  readonly time: number;
  readonly law: (typeof LENGTHS)[number];
  readonly mostSteps: number;
}

/** Follows the flow for a length that is drawn beforehand, and accepts or rejects its end. */
export function toTheEnd(integrator: Integrator, end: Phase, { steps, time, law, mostSteps }: Length): Trajectory {
  return (point, step, rng) => {
    const stretch = law === 'fixed' ? 1 : law === 'uniform' ? 0.5 + rng.uniform() : -Math.log(rng.uniform());
    const exact = stretch * (steps ?? time / step);
    const count = Math.min(Math.ceil(exact), steps === undefined ? mostSteps : Infinity);
    end.moveTo(point);
    end.drawMomenta(rng);
    const before = end.energy();
    const stop = integrator.run(end, steps === undefined ? step * Math.min(1, exact / count) : step, count);
    // Shorter steps would meet the same edge of the support.
    if (stop) return journey(false, stop === 'divergent' ? 0 : Number.NaN, stop);
    const logRatio = before - end.energy();
    if (!(logRatio > -DIVERGENCE)) return journey(false, 0, 'divergent');
    const moved = logRatio > acceptanceLevel(rng);
    if (moved) point.moveTo(end);
    return journey(moved, Math.min(1, Math.exp(logRatio)));
  };
}
