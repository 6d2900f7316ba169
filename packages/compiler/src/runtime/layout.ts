/** Particles move a tile at a time, so that a step's columns stay in the fastest cache. */
export const TILE = 256;

/** Bytes from one column to the next. The spare end takes padding lanes and staggers the cache sets. */
export const COLUMN: number = TILE * 8 + 64;

/** The offset of a lane in a column's spare end, which stands in to complete a pair. */
export const SPARE_LANE: number = TILE * 8 + 56;

export const ZIGGURAT_LAYERS = 1024;

/** The largest mean at which a cdf is summed from zero, and the count, over 10 sd further, at which the sum stops. */
export const LARGEST_SEARCHED_MEAN = 300;
export const MOST_INVERSION_STEPS = 480;

/** Hands out addresses. */
export class Allocator {
  constructor(public end: number) {}

  take(bytes: number, alignment = 64): number {
    const start = Math.ceil(this.end / alignment) * alignment;
    this.end = start + bytes;
    return start;
  }
}

const memory = new Allocator(0);
const layerTable = (): number => memory.take((ZIGGURAT_LAYERS + 1) * 8);

/** The addresses that are the same for every model. */
export const At = {
  generator: memory.take(64),
  /** The sum of the weights, then of their squares. */
  weightSums: memory.take(16),
  normalWidths: layerTable(),
  normalHeights: layerTable(),
  exponentialWidths: layerTable(),
  exponentialHeights: layerTable(),
  /** 1/k in both lanes, for k from 1. */
  reciprocals: memory.take(MOST_INVERSION_STEPS * 16),
  zigguratBits: memory.take(COLUMN),
  zigguratPlaces: memory.take(COLUMN),
  firstNoise: memory.take(COLUMN),
  secondNoise: memory.take(COLUMN),
  failureRate: memory.take(COLUMN),
  zeroMass: memory.take(COLUMN),
  ratioScale: memory.take(COLUMN),
  ratioShift: memory.take(COLUMN),
  pending: memory.take(COLUMN),
  doubtful: memory.take(COLUMN),
  /** For the pairs of counts that are in doubt: their normals, their arguments and their draws. */
  notedNormals: memory.take(COLUMN),
  notedArguments: [memory.take(COLUMN), memory.take(COLUMN)],
  settled: memory.take(COLUMN),
  normalPool: memory.take(COLUMN),
  /** Where a model's own memory begins. */
  free: memory.take(0),
} as const;
