import { cutTree, mergeTree } from './clustering.js';
import { meanByCell, occupiedCells, type Points, sumByCell } from './grid.js';
import { NearestPoint } from './nearest.js';

/** Lattice points, each with its part. Any site belongs to the part of the nearest one. */
export interface Partition {
  readonly lattice: Points;
  readonly labels: Int32Array;
  readonly parts: number;
}

/** Averages residuals onto at most `size` lattice points, clusters those, and cuts the one tree at each number of parts. */
export function partitions(
  points: Points,
  residuals: Float64Array,
  counts: readonly number[],
  { size, balance }: { size: number; balance: number },
): Partition[] {
  const cells = occupiedCells(points, size);
  const { places, left, bottom, spacing } = cells;
  // Whole-number places make the lattice's ties exact.
  const merges = mergeTree(places, meanByCell(cells, residuals), sumByCell(cells), balance);
  const lattice = { x: places.x.map((i) => left + i * spacing), y: places.y.map((j) => bottom + j * spacing) };
  const possible = new Set(counts.map((count) => Math.min(count, places.x.length)));
  return [...possible].map((parts) => ({ lattice, labels: cutTree(merges, parts), parts }));
}

export function partsOf({ lattice, labels }: Partition, { x, y }: Points): Int32Array {
  const nearest = new NearestPoint(lattice);
  return new Int32Array(x.length).map((_, i) => labels[nearest.to(x[i], y[i])]);
}

/** The rows of the points in each part. */
export function rowsByPart(partition: Partition, points: Points): Int32Array[] {
  const rows = Array.from({ length: partition.parts }, (): number[] => []);
  for (const [row, part] of partsOf(partition, points).entries()) rows[part].push(row);
  return rows.map((list) => Int32Array.from(list));
}
