import { balance, collect, contentsOf, type Parts, wholeSpace } from './balance.js';
import { checkCoordinates, checkLength, checkLogValue, checkWhole, refuse } from './checks.js';
import { type KdTree, setLeafCount, withRoom } from './storage.js';

export const DEFAULT_LEAF_SIZE = 20;

export interface TreeContents {
  /** By rows. The default is none. */
  readonly points?: Float64Array;
  /** One for each point. The default is 0. */
  readonly logValues?: ArrayLike<number>;
  /** How many values each of those is the mean of. The default is 1. */
  readonly counts?: ArrayLike<number>;
  /** A leaf splits on reaching this many entries. The default is 20. */
  readonly leafSize?: number;
}

/** Builds a balanced tree from copies of the contents. */
export function buildTree(dimension: number, contents: TreeContents = {}): KdTree {
  const { points = new Float64Array(0), leafSize = DEFAULT_LEAF_SIZE } = contents;
  checkWhole('The dimension of a KD-tree', dimension, 1);
  checkWhole('The leaf size', leafSize, 2);
  const size = points.length / dimension;
  if (!Number.isInteger(size))
    refuse(`${points.length} coordinates do not make whole points.`, `Give ${dimension} for each point, by rows.`);
  checkCoordinates(points);
  const { logValues = new Float64Array(size), counts = new Uint32Array(size).fill(1) } = contents;
  checkLength('The list of log values', logValues, size);
  checkLength('The list of counts', counts, size);
  for (let entry = 0; entry < size; entry++) {
    checkLogValue(logValues[entry]);
    checkWhole('A count', counts[entry], 1);
  }
  const tree: KdTree = {
    dimension,
    leafSize,
    size,
    logValues: new Float64Array(logValues),
    counts: new Uint32Array(counts),
    root: ~0,
    leaves: 0,
    links: new Int32Array(0),
    cuts: new Float64Array(0),
    filled: new Int32Array(0),
    entries: new Int32Array(0),
    points: new Float64Array(0),
  };
  // Leaves start three quarters full, which is about where insertion keeps them.
  setLeafCount(tree, Math.max(1, Math.ceil(size / Math.floor(0.75 * leafSize))));
  const countdown = (length: number): number[] => Array.from({ length }, (_, k) => length - 1 - k);
  const batch = { entries: new Int32Array(size).map((_, entry) => entry), points };
  const parts = { branches: countdown(tree.leaves - 1), leaves: countdown(tree.leaves) };
  tree.root = balance(tree, batch, parts, wholeSpace(dimension));
  return tree;
}

/** Points in random order seldom make a subtree this tall; sorted or equal ones soon do. */
const isTooTall = (height: number, leaves: number): boolean => height > 2 * Math.log2(leaves) + 2;

/**
 * Splits a full leaf. `path` holds the places in `links` that lead to it. If the tree would grow too tall, the lowest
 * subtree that is itself too tall is rebuilt, as in a scapegoat tree (Galperin and Rivest, 1993).
 */
function split(tree: KdTree, leaf: number, path: number[]): void {
  setLeafCount(tree, tree.leaves + 1);
  const parts: Parts = { branches: [tree.leaves - 2], leaves: [leaf, tree.leaves - 1] };
  if (isTooTall(path.length + 1, tree.leaves)) {
    for (let height = 1; !isTooTall(height, parts.leaves.length); height++) {
      const place = path.pop() as number;
      parts.branches.push(Math.floor(place / 3));
      collect(tree, tree.links[place % 3 === 1 ? place + 1 : place - 1], parts);
    }
  }
  const cell = wholeSpace(tree.dimension);
  for (const place of path) {
    const first = place - (place % 3);
    (place % 3 === 1 ? cell.upper : cell.lower)[tree.links[first]] = tree.cuts[first];
  }
  const link = balance(tree, contentsOf(tree, parts.leaves), parts, cell);
  if (path.length === 0) tree.root = link;
  else tree.links[path[path.length - 1]] = link;
}

/** Adds an entry in place, and returns its number. */
export function insert(tree: KdTree, point: Float64Array, logValue = 0): number {
  checkLength('The point', point, tree.dimension);
  checkCoordinates(point);
  checkLogValue(logValue);
  const entry = tree.size++;
  tree.logValues = withRoom(tree.logValues, tree.size);
  tree.counts = withRoom(tree.counts, tree.size);
  tree.logValues[entry] = logValue;
  tree.counts[entry] = 1;

  const path: number[] = [];
  let link = tree.root;
  while (link >= 0) {
    const place = 3 * link + (point[tree.links[3 * link]] < tree.cuts[3 * link] ? 1 : 2);
    path.push(place);
    link = tree.links[place];
  }
  const leaf = ~link;
  const slot = leaf * tree.leafSize + tree.filled[leaf]++;
  tree.entries[slot] = entry;
  tree.points.set(point, slot * tree.dimension);
  if (tree.filled[leaf] === tree.leafSize) split(tree, leaf, path);
  return entry;
}
