import type { Climber } from './ladder.js';

export function effectiveSize(logWeights: readonly number[]): number {
  const top = logWeights.reduce((a, b) => Math.max(a, b));
  let [sum, squares] = [0, 0];
  for (const log of logWeights) {
    const weight = Math.exp(log - top);
    sum += weight;
    squares += weight * weight;
  }
  return (sum * sum) / squares;
}

export const heatedWeights = (members: readonly Climber[], rise: number): number[] =>
  members.map(({ logWeight, below, level }) => logWeight + rise * (level.logLikelihood - below));

/** A rise may always cost this much of the ESS, or members that are already near the limit would never get on. */
const LEAST_FALL = 0.8;
const HALVINGS = 60;

/** The greatest rise in heat, up to `most`, that leaves an ESS of `wanted`. */
export function nextRise(members: readonly Climber[], most: number, wanted: number): number {
  const essAfter = (rise: number): number => effectiveSize(heatedWeights(members, rise));
  const target = Math.min(wanted, LEAST_FALL * essAfter(0));
  if (essAfter(most) >= target) return most;
  // On the log scale, since the first rise from a diffuse prior can be tiny.
  let [low, high] = [-700, Math.log(most)];
  for (let k = 0; k < HALVINGS; k++) {
    const middle = (low + high) / 2;
    if (essAfter(Math.exp(middle)) >= target) low = middle;
    else high = middle;
  }
  return Math.min(most, Math.exp(high));
}
