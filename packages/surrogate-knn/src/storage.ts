/**
 * An online KD-tree, as plain data. Entries are numbered from 0 in the order in which they came.
 * Its arrays are replaced as it grows, and have spare room at their ends.
 */
export interface KdTree {
  readonly dimension: number;
  /** A leaf splits on reaching this many entries. */
  readonly leafSize: number;
  /** The number of entries. */
  size: number;
  /** For each entry, the log of the mean of its values, and how many they are. */
  logValues: Float64Array;
  counts: Uint32Array;
  /** A link is the number of a branch, or `~leaf`, which is negative. */
  root: number;
  /** There is one branch fewer. */
  leaves: number;
  /** Three for each branch: its axis, then the links below and above its cut. Points on the cut may lie on either side. */
  links: Int32Array;
  /** Three for each branch: its cut, then the two ends of its cell along the same axis. */
  cuts: Float64Array;
  /** How many of its `leafSize` slots each leaf uses. */
  filled: Int32Array;
  /** The entry in each slot, and its coordinates. A leaf's points lie together, so that a scan stays in the cache. */
  entries: Int32Array;
  points: Float64Array;
}

/** The array itself if it is long enough, or a longer copy. It grows gently, since the spare room is cloned and saved too. */
export function withRoom<Values extends Float64Array | Int32Array | Uint32Array>(
  values: Values,
  length: number,
): Values {
  if (length <= values.length) return values;
  const Longer = values.constructor as new (length: number) => Values;
  const longer = new Longer(Math.max(length, Math.ceil(1.25 * values.length)));
  longer.set(values);
  return longer;
}

export function setLeafCount(tree: KdTree, leaves: number): void {
  tree.leaves = leaves;
  tree.links = withRoom(tree.links, 3 * (leaves - 1));
  tree.cuts = withRoom(tree.cuts, 3 * (leaves - 1));
  tree.filled = withRoom(tree.filled, leaves);
  tree.entries = withRoom(tree.entries, leaves * tree.leafSize);
  tree.points = withRoom(tree.points, leaves * tree.leafSize * tree.dimension);
}
