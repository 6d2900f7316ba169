import type { KdTree } from './storage.js';

/** The branches and leaves that a subtree is made of. */
export interface Parts {
  readonly branches: number[];
  readonly leaves: number[];
}

/** Entries that lie outside the tree, with their points by rows. */
export interface Batch {
  readonly entries: Int32Array;
  readonly points: Float64Array;
}

/** The box that a subtree covers. */
export interface Cell {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export function wholeSpace(dimension: number): Cell {
  return { lower: new Float64Array(dimension).fill(-Infinity), upper: new Float64Array(dimension).fill(Infinity) };
}

/** Adds the subtree at a link to `parts`. */
export function collect(tree: KdTree, link: number, parts: Parts): void {
  if (link < 0) {
    parts.leaves.push(~link);
    return;
  }
  parts.branches.push(link);
  collect(tree, tree.links[3 * link + 1], parts);
  collect(tree, tree.links[3 * link + 2], parts);
}

export function contentsOf({ dimension, leafSize, filled, entries, points }: KdTree, leaves: readonly number[]): Batch {
  const size = leaves.reduce((sum, leaf) => sum + filled[leaf], 0);
  const batch = { entries: new Int32Array(size), points: new Float64Array(size * dimension) };
  let row = 0;
  for (const leaf of leaves) {
    const first = leaf * leafSize;
    const end = first + filled[leaf];
    batch.entries.set(entries.subarray(first, end), row);
    batch.points.set(points.subarray(first * dimension, end * dimension), row * dimension);
    row += filled[leaf];
  }
  return batch;
}

function widestAxis(points: Float64Array, dimension: number, rows: Int32Array): number {
  let widest = 0;
  let greatestWidth = 0;
  for (let axis = 0; axis < dimension; axis++) {
    let least = Infinity;
    let greatest = -Infinity;
    for (let k = 0; k < rows.length; k++) {
      const value = points[rows[k] * dimension + axis];
      if (value < least) least = value;
      if (value > greatest) greatest = value;
    }
    if (greatest - least > greatestWidth) [widest, greatestWidth] = [axis, greatest - least];
  }
  return widest;
}

/** Reorders rows so that none before `rank` has a greater key than the row there, and none after it a smaller. */
function select(rows: Int32Array, rank: number, key: (row: number) => number): void {
  let low = 0;
  let high = rows.length - 1;
  for (let round = 1; low < high; round++) {
    // A scrambled choice of pivot keeps sorted and mirrored orders from taking quadratic time.
    const pivot = key(rows[low + ((Math.imul(round, 0x9e3779b1) >>> 0) % (high - low + 1))]);
    let left = low;
    let right = high;
    while (left <= right) {
      while (key(rows[left]) < pivot) left++;
      while (key(rows[right]) > pivot) right--;
      if (left > right) break;
      const moved = rows[left];
      rows[left++] = rows[right];
      rows[right--] = moved;
    }
    if (rank <= right) high = right;
    else if (rank >= left) low = left;
    else return;
  }
}

/**
 * Shares a batch evenly among the leaves of `parts`, which it uses up, and returns the link to the balanced subtree.
 * Cuts go by rank and not by value, so any number of equal points can be split.
 */
export function balance(tree: KdTree, { entries, points }: Batch, parts: Parts, { lower, upper }: Cell): number {
  const { dimension, leafSize, links, cuts } = tree;

  function fillLeaf(rows: Int32Array): number {
    const leaf = parts.leaves.pop() as number;
    tree.filled[leaf] = rows.length;
    for (let k = 0, slot = leaf * leafSize; k < rows.length; k++, slot++) {
      tree.entries[slot] = entries[rows[k]];
      for (let axis = 0; axis < dimension; axis++)
        tree.points[slot * dimension + axis] = points[rows[k] * dimension + axis];
    }
    return ~leaf;
  }

  function divide(rows: Int32Array, leaves: number): number {
    if (leaves === 1) return fillLeaf(rows);
    const branch = parts.branches.pop() as number;
    const axis = widestAxis(points, dimension, rows);
    const leavesBelow = leaves >> 1;
    const rank = Math.floor((rows.length * leavesBelow) / leaves);
    const key = (row: number): number => points[row * dimension + axis];
    select(rows, rank, key);
    const [cut, low, high] = [key(rows[rank]), lower[axis], upper[axis]];
    upper[axis] = cut;
    const below = divide(rows.subarray(0, rank), leavesBelow);
    upper[axis] = high;
    lower[axis] = cut;
    const above = divide(rows.subarray(rank), leaves - leavesBelow);
    lower[axis] = low;
    links.set([axis, below, above], 3 * branch);
    cuts.set([cut, low, high], 3 * branch);
    return branch;
  }

  return divide(
    entries.map((_, row) => row),
    parts.leaves.length,
  );
}
