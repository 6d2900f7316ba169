import type { PopulationResult, StreamKey, Tally } from '@motes/core';
import type { DrawBlock } from '../sampling/draws.js';

/** What a plan fixes for a method with populations. None of it depends on the data. */
export interface PopulationPlan {
  /** The members of each population. */
  readonly size: number;
  /** The draws that each one gives. */
  readonly draws: number;
  readonly approximation?: string;
}

export interface Population {
  /** The sampler's; absent before the start. */
  readonly state?: unknown;
  readonly rng: StreamKey;
  readonly progress: number;
  readonly tally: Readonly<Tally>;
  /** Present once it has ended. */
  readonly outcome?: Omit<PopulationResult, 'members'>;
  /** Its draws, held until all populations have ended. */
  readonly block?: DrawBlock;
}

export interface PopulationsState {
  readonly stage: 'populations';
  readonly populations: readonly Population[];
  /** Whether the draws have been handed over. */
  readonly finished: boolean;
}
