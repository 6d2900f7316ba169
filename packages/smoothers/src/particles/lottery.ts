import type { Rng } from '@motes/core';

/** Draws particles independently, by weight. */
export class Lottery {
  private readonly sums: Float64Array;

  constructor(size: number) {
    this.sums = new Float64Array(size);
  }

  /** Takes log weights, of which NaN counts as weight zero. Returns whether any weight is above zero. */
  fill(logWeights: Float64Array): boolean {
    const { sums } = this;
    let top = -Infinity;
    for (let i = 0; i < sums.length; i++) if (logWeights[i] > top) top = logWeights[i];
    let total = 0;
    for (let i = 0; i < sums.length; i++) {
      if (logWeights[i] > -Infinity) total += Math.exp(logWeights[i] - top);
      sums[i] = total;
    }
    return total > 0;
  }

  draw(rng: Rng): number {
    const { sums } = this;
    let low = 0;
    let high = sums.length - 1;
    const level = rng.uniform() * sums[high];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sums[middle] < level) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
