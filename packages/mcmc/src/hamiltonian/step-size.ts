import type { Rng } from '@motes/core';
import type { Integrator } from './integrator.js';
import type { Phase } from './phase.js';

export interface StepRange {
  readonly least: number;
  readonly greatest: number;
}

/** Dual averaging of the log step (Hoffman and Gelman 2014). */
export interface StepSize {
  /** The average, which the kept draws use. */
  readonly settled: number;
  /** What the next iteration tries, in warm-up only. */
  readonly trial?: number;
  readonly first: number;
  readonly shortfall: number;
  readonly count: number;
}

/** Three times the published value: the trials swing less, so a short window ends near the rate that was asked for. */
const STIFFNESS = 0.15;
const DELAY = 10;
const FORGETTING = 0.75;

const within = (step: number, { least, greatest }: StepRange): number => Math.min(greatest, Math.max(least, step));

export const stepSizeAt = (step: number): StepSize => ({ settled: step, first: step, shortfall: 0, count: 0 });

export function updateStepSize(size: StepSize, shortOfGoal: number, range: StepRange): StepSize {
  const count = size.count + 1;
  const shortfall = size.shortfall + (shortOfGoal - size.shortfall) / (count + DELAY);
  const trial = within(size.first * Math.exp((-Math.sqrt(count) * shortfall) / STIFFNESS), range);
  const settled = size.settled * (trial / size.settled) ** (count ** -FORGETTING);
  return { settled, trial, first: size.first, shortfall, count };
}

/** Doubles or halves a step, to the longest at which one step from a point would be accepted more often than not. */
export function roughStep(
  integrator: Integrator,
  point: Phase,
  scratch: Phase,
  from: number,
  range: StepRange,
  rng: Rng,
): number {
  const holds = (step: number): boolean => {
    scratch.moveTo(point);
    scratch.drawMomenta(rng);
    const before = scratch.energy();
    return !integrator.run(scratch, step, 1) && before - scratch.energy() > Math.log(0.6);
  };
  let step = within(from, range);
  if (holds(step)) {
    while (2 * step < range.greatest && holds(2 * step)) step *= 2;
  } else {
    do step /= 2;
    while (step > range.least && !holds(step));
  }
  return within(step, range);
}
