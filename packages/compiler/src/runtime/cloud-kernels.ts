import type { Definition } from '../wasm/block.js';
import { load, pair } from '../wasm/value.js';
import { expBounded } from './elementary.js';
import { At } from './layout.js';

export const CLOUD_KERNELS: readonly Definition[] = [
  {
    name: 'copy',
    params: ['i32', 'i32', 'i32'],
    build: (body, to, from, bytes) =>
      body.each(bytes, 16, (block, offset) => block.store(to, offset, load('f64x2', from, offset))),
  },
  {
    // to[i] = from[indices[i]]
    name: 'gather',
    params: ['i32', 'i32', 'i32', 'i32'],
    build: (body, to, from, bytes, indices) =>
      body.each(bytes, 8, (block, offset) =>
        block.store(to, offset, load('f64', from, load('i32', indices, offset.shr(1)).shl(3))),
      ),
  },
  {
    // to[indices[i]] = from[i]
    name: 'scatter',
    params: ['i32', 'i32', 'i32', 'i32'],
    build: (body, to, from, bytes, indices) =>
      body.each(bytes, 8, (block, offset) =>
        block.store(to, load('i32', indices, offset.shr(1)).shl(3), load('f64', from, offset)),
      ),
  },
  {
    // Writes exp(log weight - the largest) and their sums, and returns the largest.
    name: 'weigh',
    params: ['i32', 'i32', 'i32'],
    result: 'f64',
    build(body, weights, logWeights, bytes) {
      const top = body.let(pair(-Infinity));
      body.each(bytes, 16, (block, offset) => block.set(top, top.atLeast(load('f64x2', logWeights, offset))));
      body.set(top, top.lane(0).op('max', top.lane(1)).splat());
      const sums = [body.let(pair(0)), body.let(pair(0))];
      body.each(bytes, 16, (block, offset) => {
        const weight = expBounded(block, load('f64x2', logWeights, offset).sub(top));
        block.store(weights, offset, weight);
        block.set(sums[0], sums[0].add(weight));
        block.set(sums[1], sums[1].add(weight.mul(weight)));
      });
      for (const [k, sum] of sums.entries()) body.store(At.weightSums, 8 * k, sum.lane(0).add(sum.lane(1)));
      body.return(top.lane(0));
    },
  },
];
