import { sum } from '../regression/columns.js';
import type { Points } from './grid.js';
import { voronoiNeighbours } from './neighbours.js';

/** A cluster is known by its lowest point, so `kept` is below `absorbed`. */
export interface Merge {
  readonly kept: number;
  readonly absorbed: number;
  readonly dissimilarity: number;
}

/**
 * Agglomerative clustering of Voronoi neighbours (Heaton, Christensen and Terres 2017), down to one cluster. Each point
 * stands for `counts` observations with that mean residual. A tie goes to the pair of points that comes first.
 * Time and memory are quadratic in these points, which is why they are a lattice and not the data.
 *
 * @param balance a merge waits, while there is any other, if it would hold over this many times the mean of the clusters
 */
export function mergeTree(points: Points, residuals: Float64Array, counts: Float64Array, balance = Infinity): Merge[] {
  const { x, y } = points;
  const sizes = counts.slice();
  const total = sum(counts);
  const sums = residuals.map((value, i) => value * counts[i]);
  const distanceSums = Array.from(x, (_, i) =>
    x.map((_x, j) => counts[i] * counts[j] * Math.sqrt((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2)),
  );
  let edges = voronoiNeighbours(points).flatMap((others, a) => others.filter((b) => b > a).map((b) => ({ a, b })));
  const merges: Merge[] = [];
  while (edges.length > 0) {
    const most = (balance * total) / (x.length - merges.length - 1);
    const modest = edges.filter(({ a, b }) => sizes[a] + sizes[b] <= most);
    let best: Merge | undefined;
    for (const { a, b } of modest.length > 0 ? modest : edges) {
      const pairs = sizes[a] * sizes[b];
      const ward = (pairs / (sizes[a] + sizes[b])) * (sums[a] / sizes[a] - sums[b] / sizes[b]) ** 2;
      const dissimilarity = ward / (distanceSums[a][b] / pairs);
      if (!best || dissimilarity < best.dissimilarity)
        best = { kept: Math.min(a, b), absorbed: Math.max(a, b), dissimilarity };
    }
    const { kept, absorbed } = best as Merge;
    merges.push(best as Merge);
    sizes[kept] += sizes[absorbed];
    sums[kept] += sums[absorbed];
    for (let other = 0; other < x.length; other++) {
      distanceSums[kept][other] += distanceSums[absorbed][other];
      distanceSums[other][kept] = distanceSums[kept][other];
    }
    for (const edge of edges) {
      if (edge.a === absorbed) edge.a = kept;
      if (edge.b === absorbed) edge.b = kept;
    }
    edges = edges.filter(({ a, b }) => a !== b);
  }
  return merges;
}

/** The part of each point when the tree is cut at `parts` clusters. Parts are numbered from 0, by their lowest points. */
export function cutTree(merges: readonly Merge[], parts: number): Int32Array {
  const parents = Int32Array.from({ length: merges.length + 1 }, (_, point) => point);
  for (const { kept, absorbed } of merges.slice(0, Math.max(0, parents.length - parts))) parents[absorbed] = kept;
  const labels = new Int32Array(parents.length);
  let next = 0;
  for (const [point, parent] of parents.entries()) labels[point] = parent === point ? next++ : labels[parent];
  return labels;
}
