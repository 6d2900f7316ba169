import { stream } from '@motes/math';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { expectMean, expectMoments } from '../../compiler/test/support.js';
import { RESAMPLERS, registry } from './support.js';

describe.each(RESAMPLERS)('%s', (id) => {
  function childCounter(given) {
    const weights = Float64Array.from(given);
    const resample = registry.get('resampler', id).create(weights.length);
    const total = weights.reduce((a, b) => a + b);
    return (rng) => {
      const ancestors = new Int32Array(weights.length).fill(-1);
      resample(weights, total, ancestors, rng);
      const counts = given.map(() => 0);
      for (const parent of ancestors) counts[parent]++;
      return counts;
    };
  }

  it('gives each particle its share of children on average', () => {
    const weights = [0, 1, 0.05, 0, 0.45, 0.3, 0.02, 0.18, 0];
    const [children, rng] = [childCounter(weights), stream(id)];
    const runs = Array.from({ length: 30_000 }, () => children(rng));
    for (const [k, weight] of weights.entries()) {
      const counts = runs.map((run) => run[k]);
      expectMean(counts, 4.5 * weight);
      if (id === 'multinomial') expectMoments(counts, 4.5 * weight, 4.5 * weight * (1 - weight / 2));
      else if (id === 'residual') expect(counts.every((count) => count >= Math.floor(4.5 * weight))).toBe(true);
      else expect(counts.every((count) => Math.abs(count - 4.5 * weight) < (id === 'systematic' ? 1 : 2))).toBe(true);
    }
  });

  it('fills every place and never picks weight zero, even at the extreme uniforms', () => {
    const weight = fc.oneof(fc.constantFrom(0, 0, 1, 0.1, 1e-300), fc.double({ min: 0, max: 1, noNaN: true }));
    const uniforms = fc.array(fc.constantFrom(2 ** -53, 0.5, 1 - 2 ** -53), { minLength: 1 });
    fc.assert(
      fc.property(fc.array(weight, { maxLength: 30 }), fc.array(weight), uniforms, (before, after, cycle) => {
        const weights = [...before, 1, ...after];
        let used = 0;
        const counts = childCounter(weights)({ uniform: () => cycle[used++ % cycle.length] });
        return counts.reduce((a, b) => a + b) === weights.length && counts.every((n, k) => n === 0 || weights[k] > 0);
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});
