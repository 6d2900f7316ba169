import type { Path, Rng } from '@motes/core';
import type { HierarchyState, UnitTerm } from './hierarchy.js';

/** How a sampler deals with the states of the units. `Latent` is plain data of the chain, and is changed in place. */
export interface UnitStates<Latent> {
  /** Whether a term depends on its key. */
  readonly noisy: boolean;
  first(): Latent;
  term(latent: Latent): UnitTerm;
  /** At the start of each stretch of warm-up. It keeps the state's terms true. */
  tune(state: HierarchyState, latent: Latent, rng: Rng): void;
  /** Moves what is latent given the parameters and the effects, and writes the state's terms. */
  update?(state: HierarchyState, latent: Latent, rng: Rng): void;
  /** Learns from the last update, in warm-up. */
  learn?(latent: Latent): void;
  /** Of all units, without the effects. */
  path(state: HierarchyState, latent: Latent): Path;
}
