import type { Rng } from '@motes/core';
import { acceptanceLevel } from '@motes/mcmc';
import type { JointDensity } from './joint-density.js';

/** The best acceptance rate of a walk in one dimension. */
export const WANTED_RATE = 0.44;
const MOST_STEPS_OUT = 8;

/** One coordinate of one link. */
interface Site {
  link: number;
  coordinate: number;
  value: number;
  scale: number;
}

// Each move returns a signal that is above zero, on average, when its scale is too short.

function walk(joint: JointDensity, { link, coordinate, value, scale }: Site, rng: Rng): number {
  const accepted = joint.tryCoordinate(link, coordinate, value + scale * rng.normal()) > acceptanceLevel(rng);
  if (accepted) joint.keep();
  else joint.undo();
  return Number(accepted) - WANTED_RATE;
}

/** Slice sampling (Neal 2003) of a real number whose whole part is the coordinate. */
function slice(joint: JointDensity, { link, coordinate, value, scale }: Site, rng: Rng): number {
  const level = acceptanceLevel(rng);
  const isInside = (x: number): boolean => {
    joint.undo();
    return Math.floor(x) === 0 || joint.tryCoordinate(link, coordinate, value + Math.floor(x)) > level;
  };
  const start = rng.uniform();
  let left = start - scale * rng.uniform();
  let right = left + scale;
  const leftSteps = Math.floor(MOST_STEPS_OUT * rng.uniform());
  for (let k = 0; k < leftSteps && isInside(left); k++) left -= scale;
  for (let k = leftSteps + 1; k < MOST_STEPS_OUT && isInside(right); k++) right += scale;
  for (;;) {
    const x = left + (right - left) * rng.uniform();
    if (isInside(x)) {
      joint.keep();
      return Math.min(2, (4 * Math.abs(x - start)) / scale - 1);
    }
    if (x < start) left = x;
    else right = x;
  }
}

export function firstScales(joint: JointDensity): Float64Array {
  const whole = joint.timeline.places.flatMap(({ kind }) => joint.forms[kind].whole);
  return joint.coordinates.map((value, k) => (whole[k] ? 2 + Math.sqrt(Math.abs(value)) : 0.1 * (1 + Math.abs(value))));
}

/** Updates every coordinate in turn, and writes how its scale should change. */
export function sweepSites(joint: JointDensity, scales: Float64Array, signals: Float64Array, rng: Rng): void {
  const { places } = joint.timeline;
  const site: Site = { link: 0, coordinate: 0, value: 0, scale: 0 };
  for (site.link = 0; site.link < places.length; site.link++) {
    const { kind, firstCoordinate } = places[site.link];
    const { whole } = joint.forms[kind];
    for (site.coordinate = 0; site.coordinate < whole.length; site.coordinate++) {
      const at = firstCoordinate + site.coordinate;
      site.value = joint.coordinates[at];
      site.scale = scales[at];
      signals[at] = (whole[site.coordinate] ? slice : walk)(joint, site, rng);
    }
  }
}
