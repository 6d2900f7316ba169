import type { Rng } from '@motes/core';

/** A proposal that goes `pull` Newton steps, and adds noise of `spread` sds. */
export interface Relaxation {
  readonly pull: number;
  readonly spread: number;
}

/** Far from its mode a Newton step can be rejected for ever, so this share of the sweeps walk. */
const WALKING = 0.1;
const WALK: Relaxation = { pull: 0, spread: 1.5 };

/**
 * Under a normal conditional the proposal is always accepted, and has this correlation with the present value.
 * Below 0 it overshoots the mode, which stops items and abilities from holding each other back (Adler 1981).
 */
export function drawRelaxation(correlation: number, rng: Rng): Relaxation {
  return rng.uniform() < WALKING ? WALK : { pull: 1 - correlation, spread: Math.sqrt(1 - correlation ** 2) };
}
