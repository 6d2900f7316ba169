/** Four 32-bit words that name a stream of random numbers. */
export type StreamKey = readonly [number, number, number, number];

/** A source of random numbers whose position can be saved. */
export interface Rng {
  /** Strictly between 0 and 1. */
  uniform(): number;
  normal(): number;
  /** Draws the key of a new, independent stream. */
  key(): StreamKey;
  /** The key of a generator that carries on from here. */
  position(): StreamKey;
}

/** Text, a number, or a generator of uniforms such as any of seedrandom's. */
export type Seed = string | number | (() => number);
