import { stream } from '@motes/math';
import { buildTree, insert, type KdTree, Nearest } from '@motes/surrogate-knn';
import { atMost, rounded } from '../../harness/findings.js';
import type { Row, RowContext } from '../../harness/row.js';
import { interleave } from '../timing.js';

const DIMENSION = 3;
const FEW = 1000;

/** A large tree also falls out of the processor's cache, which costs time but no visits. */
const CACHE_ALLOWANCE = 2;

/** Exact queries for five neighbours, in trees grown by inserting standard normal points. */
export const kdTree: Row = {
  name: 'scaling-kd-tree',
  async run({ size, report }: RowContext): Promise<void> {
    const rng = stream('kd-tree');
    const point = (): Float64Array => new Float64Array(DIMENSION).map(() => rng.normal());
    const queries = Array.from({ length: 20_000 }, point);
    const nearest = new Nearest(5);

    function grow(entries: number): KdTree {
      const tree = buildTree(DIMENSION);
      while (tree.size < entries) insert(tree, point());
      return tree;
    }
    function pass(tree: KdTree): { microseconds: number; visits: number } {
      let visits = 0;
      const began = process.cpuUsage();
      for (const query of queries) {
        nearest.search(tree, query);
        visits += nearest.branchesVisited + nearest.entriesVisited;
      }
      const { user, system } = process.cpuUsage(began);
      return { microseconds: (user + system) / queries.length, visits: visits / queries.length };
    }

    const sizes = size([FEW, 10_000, 100_000, 1_000_000], [FEW, 10_000, 100_000]);
    const trees = sizes.map(grow);
    const visits = trees.map((tree) => pass(tree).visits);
    const sides = trees.map((tree) => (): number => pass(tree).microseconds);
    const times = await interleave(size(9, 3), sides);
    const last = sizes.length - 1;
    const logarithmic = Number(rounded(Math.log(sizes[last]) / Math.log(FEW)));
    const growth = (what: string, values: readonly number[], target: number, unit: string): void => {
      const detail = `${values.map((value) => rounded(value)).join(', ')} ${unit} at ${sizes.join(', ')} points`;
      report(atMost(`${what}, ${sizes[last] / FEW}× the points`, values[last] / values[0], target, detail));
    };
    growth('visits', visits, logarithmic, 'branches and entries');
    growth('query time', times, CACHE_ALLOWANCE * logarithmic, 'CPU µs');
  },
};
