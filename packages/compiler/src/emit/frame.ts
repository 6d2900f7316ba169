import { Allocator, At, COLUMN } from '../runtime/layout.js';

const memory = new Allocator(At.free);
const slot = (): number => memory.take(8, 8);

/** Where a model's kernels and their driver leave messages for each other. */
export const Frame = {
  /** The check that failed, the address of the particle's first state, the time and the value at fault. */
  faultCheck: slot(),
  faultStates: slot(),
  faultTime: slot(),
  faultValue: slot(),
  events: slot(),
  exploded: slot(),
  outside: slot(),
  eventLimit: slot(),
  /** Two log weights of zero, for kernels that run outside a cloud. */
  living: memory.take(16, 16),
  /** The tile's states, one column each. */
  states: memory.take(0),
} as const;

export const stateColumn = (index: number): number => Frame.states + index * COLUMN;
