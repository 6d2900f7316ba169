import type { Rng } from '@motes/core';
import { acceptanceLevel } from '../metropolis.js';

/** The step sizes of some random walks, each of which is tried once in a sweep. */
export interface Walks {
  readonly sds: Float64Array;
  /** Acceptances in this batch. */
  readonly accepted: Float64Array;
  sweeps: number;
}

/** A tenth of the usual batch, since a window of warm-up may have only a hundred sweeps. */
const BATCH = 20;

export function newWalks(count: number, sd = 1): Walks {
  return { sds: new Float64Array(count).fill(sd), accepted: new Float64Array(count), sweeps: 0 };
}

/** Decides on a proposal of walk `k`. */
export function acceptsWalk(walks: Walks, k: number, logRatio: number, rng: Rng): boolean {
  const accepted = logRatio > acceptanceLevel(rng);
  if (accepted) walks.accepted[k]++;
  return accepted;
}

/** Counts a sweep, and after each batch moves the sds towards a rate of acceptance (Shaby and Wells 2010). */
export function adaptWalks(walks: Walks, rate = 0.44): void {
  if (++walks.sweeps % BATCH !== 0) return;
  const gain = 10 * (walks.sweeps / BATCH + 3) ** -0.8;
  for (let k = 0; k < walks.sds.length; k++) walks.sds[k] *= Math.exp(gain * (walks.accepted[k] / BATCH - rate));
  walks.accepted.fill(0);
}
