import { checkLength, checkWhole, refuse } from './checks.js';
import type { KdTree } from './storage.js';

/** More than the height of any tree whose leaves can be numbered in 31 bits. */
const GREATEST_HEIGHT = 72;

/** A cell's distance is summed in another order than a point's. Without slack, rounding could hide a tie. */
const SLACK = 1 + 1e-12;

/** A search for the k nearest entries. It keeps its results and scratch space, so that a query allocates nothing. */
export class Nearest {
  /** Nearest first; of two at the same distance, the older first. Valid until the next search. */
  readonly entries: Int32Array;
  readonly squaredDistances: Float64Array;
  /** What the last search looked at. */
  branchesVisited = 0;
  entriesVisited = 0;
  private found = 0;
  private readonly waitingLinks = new Int32Array(GREATEST_HEIGHT);
  private readonly waitingDistances = new Float64Array(GREATEST_HEIGHT);

  /** The share of the k-th squared distance within which cells are searched. */
  private readonly reach: number;

  /** @param tolerance lets each neighbour be up to 1 + tolerance times as far as the true one of its rank, for speed */
  constructor(
    readonly k: number,
    tolerance = 0,
  ) {
    if (!(tolerance >= 0 && tolerance <= 100)) refuse(`The tolerance cannot be ${tolerance}.`, 'Give 0 to 100.');
    this.reach = SLACK / (1 + tolerance) ** 2;
    checkWhole('The number of neighbours', k, 1);
    this.entries = new Int32Array(k);
    this.squaredDistances = new Float64Array(k);
  }

  /** Returns how many entries it found: k, or all of a smaller tree, or none if a coordinate is NaN. */
  search(tree: KdTree, point: Float64Array): number {
    checkLength('The point', point, tree.dimension);
    const { links, cuts } = tree;
    const { squaredDistances, waitingLinks, waitingDistances, reach } = this;
    const last = this.k - 1;
    for (let rank = 0; rank <= last; rank++) squaredDistances[rank] = Infinity;
    this.found = 0;
    this.entriesVisited = 0;
    let branches = 0;
    waitingLinks[0] = tree.root;
    waitingDistances[0] = 0;
    for (let waiting = 1; waiting > 0; ) {
      const toCell = waitingDistances[--waiting];
      if (toCell > squaredDistances[last] * reach) continue;
      let link = waitingLinks[waiting];
      for (; link >= 0; branches++) {
        const at = 3 * link;
        const coordinate = point[links[at]];
        const toCut = coordinate - cuts[at];
        const side = +(toCut >= 0);
        // The far cell differs from this one along one axis alone (Arya and Mount, 1993).
        const outside = (coordinate - cuts[at + 1 + side]) * (2 * side - 1);
        waitingDistances[waiting] = toCell + (toCut * toCut - (outside > 0 ? outside * outside : 0));
        waitingLinks[waiting++] = links[at + 2 - side];
        link = links[at + 1 + side];
      }
      this.scan(tree, ~link, point);
    }
    this.branchesVisited = branches;
    return this.found;
  }

  private scan(tree: KdTree, leaf: number, point: Float64Array): void {
    const { dimension, points } = tree;
    const { entries, squaredDistances } = this;
    const last = this.k - 1;
    const first = leaf * tree.leafSize;
    const end = first + tree.filled[leaf];
    let worst = squaredDistances[last];
    this.entriesVisited += end - first;
    for (let slot = first, at = first * dimension; slot < end; slot++) {
      let distance = 0;
      for (let axis = 0; axis < dimension; axis++) {
        const gap = points[at++] - point[axis];
        distance += gap * gap;
      }
      if (!(distance <= worst)) continue;
      const entry = tree.entries[slot];
      if (this.found > last && distance === worst && entry > entries[last]) continue;
      let rank = this.found > last ? last : this.found++;
      for (; rank > 0; rank--) {
        const before = squaredDistances[rank - 1];
        if (before < distance || (before === distance && entries[rank - 1] < entry)) break;
        squaredDistances[rank] = before;
        entries[rank] = entries[rank - 1];
      }
      squaredDistances[rank] = distance;
      entries[rank] = entry;
      worst = squaredDistances[last];
    }
  }
}
