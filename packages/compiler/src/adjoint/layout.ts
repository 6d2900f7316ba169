import { Frame } from '../emit/frame.js';
import { Allocator } from '../runtime/layout.js';

const memory = new Allocator(Frame.states);
const slot = (): number => memory.take(8, 8);

/**
 * Where the taped kernels find their arrays. Particles lie in pairs, and the states of a pair lie
 * together, so that every address in a kernel is a constant distance from the pair's.
 */
export const Slot = {
  /** Sixteen for each pair. */
  bytes: slot(),
  states: slot(),
  /** The derivatives of the result in the states, laid out as they are. */
  byStates: slot(),
  logWeights: slot(),
  /** The weights. Going backwards, the derivatives of the result in the log weights. */
  weights: slot(),
  /** The next normals, and how far from each its derivative lies. */
  normals: slot(),
  toByNormals: slot(),
  /** The top of the stack of what the backward pass needs, and its bounds. */
  tape: slot(),
  tapeStart: slot(),
  tapeEnd: slot(),
  /** The solver's next step, or 0 at the start of a unit, and the steps that it has tried. */
  solverStep: slot(),
  attempts: slot(),
  /** The sum over units of the log of their total weight. */
  logTotal: slot(),
  /** The first log weights of the last pair, whose second lane may be padding. */
  lastPair: memory.take(16, 16),
} as const;

/** The offsets in a row's record. */
export const RowAt = {
  gapStart: 0,
  step: 8,
  time: 16,
  steps: 24,
  /** Whether it is the first and the last row of its unit. */
  opens: 28,
  closes: 32,
  observes: 36,
  normalsStart: 40,
  normalsEnd: 44,
  /** Whatever depends on the data alone. */
  columns: 48,
} as const;

/** What a forward kernel returns. */
export const Status = { done: 0, fault: 1, tapeFull: 2 } as const;
