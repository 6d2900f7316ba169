import type { Cloud, Path, Rng } from '@motes/core';

interface Generation {
  /** For each particle kept, its place in the generation before. */
  parents: Int32Array;
  /** The states of the particles kept, one after another. */
  states: Float64Array;
}

const ROWS_BETWEEN_PRUNINGS = 8;

/** One particle, by weight. */
export function drawParticle(cloud: Cloud, rng: Rng): number {
  let left = rng.uniform() * cloud.weigh().total;
  let chosen = 0;
  for (let particle = 0; particle < cloud.size && left > 0; particle++) {
    if (cloud.weights[particle] > 0) chosen = particle;
    left -= cloud.weights[particle];
  }
  return chosen;
}

/**
 * The particles' family tree. Lines that have died out are dropped, so with resampling it takes
 * about rows + particles · log particles entries (Jacob, Murray and Rubenthaler 2015).
 */
export class Ancestry {
  private readonly generations: Generation[] = [];

  constructor(private readonly width: number) {}

  /** How many particles are stored. */
  get size(): number {
    return this.generations.reduce((total, { parents }) => total + parents.length, 0);
  }

  record(cloud: Cloud, resampled: boolean): void {
    const { width } = this;
    const states = new Float64Array(cloud.size * width);
    for (let k = 0; k < width; k++) {
      const values = cloud.state(k);
      for (let particle = 0; particle < cloud.size; particle++) states[particle * width + k] = values[particle];
    }
    const parents = resampled ? cloud.ancestors.slice() : cloud.ancestors.map((_, particle) => particle);
    if (this.generations.push({ parents, states }) % ROWS_BETWEEN_PRUNINGS === 0) this.prune();
  }

  private prune(): void {
    const { generations, width } = this;
    for (let row = generations.length - 1; row > 0; row--) {
      const { parents } = generations[row];
      const older = generations[row - 1];
      const places = new Int32Array(older.parents.length).fill(-1);
      const kept: number[] = [];
      for (const parent of parents) if (places[parent] < 0) places[parent] = kept.push(parent) - 1;
      if (kept.length === places.length) {
        if (generations.length - row > ROWS_BETWEEN_PRUNINGS) return;
        continue;
      }
      for (let child = 0; child < parents.length; child++) parents[child] = places[parents[child]];
      const states = new Float64Array(kept.length * width);
      for (const [place, particle] of kept.entries()) {
        for (let k = 0; k < width; k++) states[place * width + k] = older.states[particle * width + k];
      }
      generations[row - 1] = { parents: Int32Array.from(kept, (particle) => older.parents[particle]), states };
    }
  }

  /** The path that ends in a particle of the last row. */
  pathTo(particle: number): Path {
    let place = particle;
    return this.generations
      .toReversed()
      .map(({ parents, states }) => {
        const values = states.slice(place * this.width, (place + 1) * this.width);
        place = parents[place];
        return values;
      })
      .reverse();
  }
}
