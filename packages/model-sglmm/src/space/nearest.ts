import { buildTree, Nearest } from '@motes/surrogate-knn';
import type { Points } from './grid.js';
import { interleaved } from './neighbours.js';

/** Finds the nearest of some points, by a k-d tree. */
export class NearestPoint {
  /** To the point that was last found. */
  distance = Infinity;
  private readonly tree: ReturnType<typeof buildTree>;
  private readonly search = new Nearest(1);
  private readonly query = new Float64Array(2);

  constructor(points: Points) {
    this.tree = buildTree(2, { points: interleaved(points) });
  }

  to(x: number, y: number): number {
    this.query[0] = x;
    this.query[1] = y;
    this.search.search(this.tree, this.query);
    this.distance = Math.sqrt(this.search.squaredDistances[0]);
    return this.search.entries[0];
  }
}
