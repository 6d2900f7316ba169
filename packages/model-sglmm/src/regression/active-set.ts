import { addColumns, pick } from './columns.js';
import { Factor } from './factor.js';

/**
 * Minimises ½ d'Gd - slope'd + Σ penalty |start + d|, and returns start + d. It adds and drops one variable at a time
 * and solves for the rest exactly, since coordinate descent hardly moves along columns as collinear as thin-plate ones.
 *
 * @param gram the rows of G's lower triangle
 */
export function solveActiveSet(
  gram: readonly Float64Array[],
  slope: Float64Array,
  penalties: Float64Array,
  start: Float64Array,
): Float64Array {
  const size = start.length;
  const full = gram.map((_, i) => start.map((_value, j) => (j <= i ? gram[i][j] : gram[j][i])));
  const [x, rest, signs] = [start.slice(), slope.slice(), start.map(Math.sign)];
  const factor = new Factor();
  const active: number[] = [];
  /** Those that are active, or that the active ones span. */
  const taken = new Uint8Array(size);
  const enter = (j: number): void => {
    taken[j] = 1;
    if (factor.append(pick(full[j], [...active, j]))) active.push(j);
  };
  for (let j = 0; j < size; j++) if (x[j] !== 0 || penalties[j] === 0) enter(j);
  for (let moves = 0; moves < 20 * size; moves++) {
    const step = factor.solve(new Float64Array(active.map((j) => rest[j] - penalties[j] * signs[j])));
    let [share, leaving] = [1, -1];
    for (let k = 0; k < active.length; k++) {
      const j = active[k];
      if (penalties[j] > 0 && step[k] * signs[j] < 0 && -x[j] / step[k] < share)
        [share, leaving] = [-x[j] / step[k], k];
    }
    const retreat = step.map((value, k) => (k === leaving ? x[active[k]] : -share * value));
    for (let k = 0; k < active.length; k++) x[active[k]] -= retreat[k];
    addColumns(
      active.map((j) => full[j]),
      retreat,
      0,
      size,
      rest,
    );
    if (leaving >= 0) {
      // One that leaves without moving would only come back.
      taken[active[leaving]] = Number(share === 0);
      active.splice(leaving, 1);
      factor.remove(leaving);
      continue;
    }
    let [worst, excess] = [-1, 0];
    for (let j = 0; j < size; j++) {
      const over = Math.abs(rest[j]) - penalties[j] * (1 + 1e-9);
      if (!taken[j] && over > excess) [worst, excess] = [j, over];
    }
    if (worst < 0) break;
    signs[worst] = Math.sign(rest[worst]);
    enter(worst);
  }
  return x;
}
