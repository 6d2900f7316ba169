import Delaunator from 'delaunator';
import type { Points } from './grid.js';

export const interleaved = ({ x, y }: Points): Float64Array =>
  new Float64Array(2 * x.length).map((_, k) => (k % 2 === 0 ? x : y)[k >> 1]);

/** The cotangent of the angle at `corner` between a and b. */
function cotangent({ x, y }: Points, corner: number, a: number, b: number): number {
  const [ax, ay, bx, by] = [x[a] - x[corner], y[a] - y[corner], x[b] - x[corner], y[b] - y[corner]];
  return (ax * bx + ay * by) / Math.abs(ax * by - ay * bx);
}

/**
 * For each of some distinct points, those whose Voronoi cells share an edge with its own. Cells that meet only at a
 * corner, as across the diagonal of a lattice, are not neighbours.
 */
export function voronoiNeighbours(points: Points): number[][] {
  const neighbours = Array.from(points.x, (): number[] => []);
  if (neighbours.length < 2) return neighbours;
  const link = (a: number, b: number): void => {
    neighbours[a].push(b);
    neighbours[b].push(a);
  };
  const { triangles, halfedges, hull } = new Delaunator(interleaved(points));
  // Points on one line have no triangles, and their hull lists them in order.
  if (triangles.length === 0) for (let k = 1; k < hull.length; k++) link(hull[k - 1], hull[k]);
  const after = (edge: number, steps: number): number => triangles[edge - (edge % 3) + ((edge + steps) % 3)];
  for (const [edge, twin] of halfedges.entries()) {
    if (twin > edge) continue;
    const [a, b] = [triangles[edge], after(edge, 1)];
    // The Voronoi edge is as long as this sum, times half the distance from a to b.
    if (twin < 0 || !(cotangent(points, after(edge, 2), a, b) + cotangent(points, after(twin, 2), a, b) < 1e-9))
      link(a, b);
  }
  return neighbours.map((list) => list.sort((a, b) => a - b));
}
