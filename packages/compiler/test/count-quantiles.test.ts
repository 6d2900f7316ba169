import { normalQuantile, stream } from '@motes/math';
import { expect, test } from 'vitest';
import { Allocator, At, COLUMN, TILE } from '../src/runtime/layout.js';
import { loadRuntime } from '../src/runtime/runtime.js';
import { Workspace } from '../src/runtime/workspace.js';
import { binomialLaw, poissonLaw } from './support.js';

const memory = new Allocator(At.free);
const [out, normals, sizes, chances] = [0, 1, 2, 3].map(() => memory.take(COLUMN));
const { floats, kernels } = new Workspace(await loadRuntime(), 1, 1, memory.end);

/** Normals just either side of each step of the cdf, out to 6 sd, with the counts that they must give. */
function steps({ first, masses }) {
  const above = new Float64Array(masses.length);
  for (let k = masses.length - 2; k >= 0; k--) above[k] = above[k + 1] + masses[k + 1];
  const cases = [];
  let below = 0;
  for (const [k, mass] of masses.entries()) {
    below += mass;
    const tail = Math.min(below, above[k]);
    if (tail < 1e-9) continue;
    // The nudge is well above the rounding error of a summed cdf.
    const nudge = 1e-7 * tail + 1e-11;
    const at = (shift) => (below < 0.5 ? normalQuantile(below + shift) : -normalQuantile(above[k] - shift));
    cases.push([at(-nudge), first + k], [at(nudge), first + k + 1]);
  }
  return cases;
}

function misplaced(law, size, p) {
  const cases = steps(law);
  floats.fill(size, sizes / 8, sizes / 8 + TILE).fill(p ?? 0, chances / 8, chances / 8 + TILE);
  const wrong = [];
  for (let start = 0; start < cases.length; start += TILE) {
    const tile = cases.slice(start, start + TILE);
    for (const [k, [z]] of tile.entries()) floats[normals / 8 + k] = z;
    kernels[p === undefined ? 'poisson' : 'binomial'](out, 8 * tile.length, normals, sizes, chances, 0);
    wrong.push(...tile.filter(([, count], k) => floats[out / 8 + k] !== count));
  }
  return wrong;
}

test('Poisson counts step exactly where the cdf does', () => {
  for (let mean = 0.01; mean < 1e4; mean *= 1.07) expect(misplaced(poissonLaw(mean), mean), `${mean}`).toEqual([]);
});

test('binomial counts step exactly where the cdf does', () => {
  const rng = stream('count steps');
  for (let trial = 0; trial < 1500; trial++) {
    const n = Math.floor(20_000 ** rng.uniform());
    const lesser = 0.5 * rng.uniform() ** 2;
    const p = trial % 2 ? lesser : 1 - lesser;
    expect(misplaced(binomialLaw(n, p), n, p), `${n}, ${p}`).toEqual([]);
  }
});
