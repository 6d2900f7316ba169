import { stream } from '@motes/math';
import { buildTree, insert, mergeOrInsert, mergeRadius, Nearest } from '@motes/surrogate-knn';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const at = (...coordinates) => Float64Array.from(coordinates);

function bruteForce(points, query, k) {
  return points
    .map((point, entry) => [entry, point.reduce((sum, x, axis) => sum + (x - query[axis]) * (x - query[axis]), 0)])
    .sort((a, b) => a[1] - b[1] || a[0] - b[0])
    .slice(0, k);
}

function found(tree, query, k, tolerance = 0) {
  const nearest = new Nearest(k, tolerance);
  const length = nearest.search(tree, query);
  return Array.from({ length }, (_, rank) => [nearest.entries[rank], nearest.squaredDistances[rank]]);
}

const height = (tree, link = tree.root) =>
  link < 0 ? 0 : 1 + Math.max(height(tree, tree.links[3 * link + 1]), height(tree, tree.links[3 * link + 2]));

// Whole numbers tie exactly, and tenths tie up to rounding.
const COORDINATES = {
  normal: (rng) => rng.normal(),
  whole: (rng) => Math.floor(3 * rng.uniform()),
  tenths: (rng) => 0.1 * Math.floor(8 * rng.uniform()),
  wild: (rng) => rng.normal() * 10 ** Math.round(20 * rng.normal()),
};

test.each([1, 3, 10])(
  'searches equal brute force after building, inserting and merging in %i dimensions',
  (dimension) => {
    const design = fc.record({
      seed: fc.nat(),
      kind: fc.constantFrom(...Object.keys(COORDINATES)),
      built: fc.nat(100),
      added: fc.nat(200),
      leafSize: fc.integer({ min: 2, max: 20 }),
      k: fc.integer({ min: 1, max: 25 }),
      sorted: fc.boolean(),
      radius: fc.constantFrom(undefined, 0, 0.15),
    });
    const property = fc.property(design, ({ seed, kind, built, added, leafSize, k, sorted, radius }) => {
      const rng = stream(seed);
      const draw = (length) =>
        Array.from({ length }, () => new Float64Array(dimension).map(() => COORDINATES[kind](rng)));
      const points = draw(built);
      let tree = buildTree(dimension, { points: at(...points.flatMap((point) => [...point])), leafSize });
      for (const [step, point] of (sorted ? draw(added).sort((a, b) => a[0] - b[0]) : draw(added)).entries()) {
        if (step === 50) tree = structuredClone(tree);
        const [near, distance] = radius === undefined ? [] : (bruteForce(points, point, 1)[0] ?? []);
        const entry =
          radius === undefined ? insert(tree, point) : mergeOrInsert(tree, point, 0, { radius, noisy: true });
        expect(entry).toBe(distance <= radius * radius ? near : points.push(point) - 1);
      }
      for (const query of [...draw(6), ...points.slice(-3)]) {
        const truth = bruteForce(points, query, k);
        expect(found(tree, query, k)).toEqual(truth);
        const loose = found(tree, query, k, 1);
        expect(loose.map(([, distance], rank) => distance <= 4 * truth[rank][1])).toEqual(truth.map(() => true));
      }
    });
    fc.assert(property, { seed: 2017, numRuns: 100 });
  },
);

test.each([
  ['rising', (k) => at(k, k)],
  ['falling', (k) => at(-k, 0)],
  ['closing in', (k) => at((-1) ** k / (k + 1), 1)],
  ['equal', () => at(1, 1)],
])('%s points keep the tree shallow', (_, pointAt) => {
  const points = Array.from({ length: 5000 }, (_, k) => pointAt(k));
  const tree = buildTree(2, { leafSize: 4 });
  for (const point of points) insert(tree, point);
  expect(height(tree)).toBeLessThanOrEqual(2 * Math.log2(tree.leaves) + 2);
  for (const k of [0, 1234, 4999]) expect(found(tree, points[k], 7)).toEqual(bruteForce(points, points[k], 7));
});

test('a built tree is balanced, and a search looks at little of it', () => {
  const rng = stream('balanced');
  const tree = buildTree(3, { points: new Float64Array(3 * 15 * 1024).map(() => rng.normal()) });
  expect([tree.leaves, height(tree)]).toEqual([1024, 10]);
  const nearest = new Nearest(5);
  nearest.search(tree, at(0.3, -0.2, 1));
  expect(nearest.entriesVisited).toBeLessThan(tree.size / 50);
});

test("the merge radius is the paper's, and has its closed form in two dimensions", () => {
  expect(mergeRadius(5, 20_000)).toBeCloseTo(0.30647, 5);
  expect(mergeRadius(10, 90_000)).toBeCloseTo(0.982, 3);
  expect(mergeRadius(2, 50)).toBeCloseTo(Math.sqrt(-4 * Math.log(0.99)), 10);
});

test.each([
  ['an estimate is averaged', Math.log(2), Math.log(6), true, Math.log(3), 4],
  ['tiny estimates do not underflow', Math.log(2) - 5000, Math.log(6) - 5000, true, Math.log(3) - 5000, 4],
  ['a zero counts', Math.log(2), -Infinity, true, Math.log(1.5), 4],
  ['zeros stay zero', -Infinity, -Infinity, true, -Infinity, 4],
  ['an exact value is dropped', Math.log(2), Math.log(6), false, Math.log(2), 3],
])('in a merge, %s', (_, stored, added, noisy, logValue, count) => {
  const tree = buildTree(1, { points: at(0), logValues: [stored], counts: [3] });
  mergeOrInsert(tree, at(0.2), added, { radius: 0.3, noisy });
  expect(tree.logValues[0]).toBeCloseTo(logValue, 10);
  expect([tree.size, tree.counts[0], found(tree, at(0), 1)]).toEqual([1, count, [[0, 0]]]);
});

test('bad input is refused and leaves the tree as it was', () => {
  const tree = buildTree(2, { points: at(0, 0) });
  const before = structuredClone(tree);
  for (const action of [
    () => buildTree(0),
    () => buildTree(2, { leafSize: 1 }),
    () => buildTree(2, { points: at(1, 2, 3) }),
    () => buildTree(1, { points: at(1), logValues: [] }),
    () => insert(tree, at(1)),
    () => insert(tree, at(1, Number.NaN)),
    () => mergeOrInsert(tree, at(0, 0), Number.NaN, { radius: 1, noisy: true }),
    () => mergeOrInsert(tree, at(0, Infinity), 0, { radius: 1, noisy: true }),
    () => mergeOrInsert(tree, at(0, 0), 0, { radius: -1, noisy: true }),
    () => new Nearest(0),
  ])
    expect(action).toThrow(expect.objectContaining({ code: 'bad-tree-input' }));
  expect(tree).toEqual(before);
  expect(found(tree, at(Number.NaN, 0), 1)).toEqual([]);
});
