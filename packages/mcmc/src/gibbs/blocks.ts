import { cholesky } from '@motes/math';
import { sliceStep } from '../slice/steps.js';
import type { GibbsBlock } from './sweep.js';
import { acceptsWalk, adaptWalks, newWalks, type Walks } from './walks.js';

/** Some of the unknowns, with the part of the log posterior that depends on them. */
export interface Conditional<Values> {
  /** The array that holds them, which the block changes. */
  of(values: Values): Float64Array;
  /** The terms that element `k` touches; for a joint walk, those that any touches. -Infinity outside the support. */
  logDensity(values: Values, k: number): number;
}

/** An adaptive random walk on each element in turn. */
export function scalarWalkBlock<Values>({ of, logDensity }: Conditional<Values>): GibbsBlock<Values, Walks> {
  return {
    tuning: (values) => newWalks(of(values).length),
    update(values, rng, walks) {
      const elements = of(values);
      for (const [k, old] of elements.entries()) {
        const before = logDensity(values, k);
        elements[k] += walks.sds[k] * rng.normal();
        if (!acceptsWalk(walks, k, logDensity(values, k) - before, rng)) elements[k] = old;
      }
    },
    adapt: (walks) => adaptWalks(walks),
  };
}

interface JointWalk {
  readonly scale: Walks;
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
  factor: Float64Array;
}

const JOINT_RATE = 0.234;
const SWEEPS_PER_FACTOR = 20;

/** An adaptive random walk on all the elements at once, which learns their covariance. */
export function jointWalkBlock<Values>({ of, logDensity }: Conditional<Values>): GibbsBlock<Values, JointWalk> {
  return {
    tuning(values) {
      const mean = of(values).slice();
      const size = mean.length;
      const covariance = Float64Array.from({ length: size * size }, (_, cell) => Number(cell % (size + 1) === 0));
      return { scale: newWalks(1, 2.38 / Math.sqrt(size)), mean, covariance, factor: covariance.slice() };
    },
    update(values, rng, { scale, factor }) {
      const elements = of(values);
      const [old, size, before] = [elements.slice(), elements.length, logDensity(values, 0)];
      for (let j = 0; j < size; j++) {
        const step = scale.sds[0] * rng.normal();
        for (let i = j; i < size; i++) elements[i] += factor[i * size + j] * step;
      }
      if (!acceptsWalk(scale, 0, logDensity(values, 0) - before, rng)) elements.set(old);
    },
    adapt(walk, values) {
      const { scale, mean, covariance } = walk;
      const size = mean.length;
      adaptWalks(scale, JOINT_RATE);
      // Twice the weight of a plain average, so that the start is forgotten.
      const gain = 2 / (scale.sweeps + 20 * size);
      const gaps = of(values).map((value, k) => value - mean[k]);
      for (const [i, gap] of gaps.entries()) {
        mean[i] += gain * gap;
        for (let j = 0; j < size; j++) covariance[i * size + j] += gain * (gap * gaps[j] - covariance[i * size + j]);
      }
      if (scale.sweeps % SWEEPS_PER_FACTOR === 0) walk.factor = cholesky(covariance);
    },
  };
}

interface SliceWidths {
  readonly widths: Float64Array;
  readonly jumps: Float64Array;
  sweeps: number;
}

const JUMPS_PER_WIDTH = 3;

/** A slice update of each element in turn, with widths that follow the jumps. */
export function sliceBlock<Values>({ of, logDensity }: Conditional<Values>): GibbsBlock<Values, SliceWidths> {
  return {
    tuning: (values) => ({ widths: of(values).map(() => 1), jumps: of(values).map(() => 0), sweeps: 0 }),
    update(values, rng, { widths, jumps }) {
      const elements = of(values);
      for (const [k, value] of elements.entries()) {
        const at = (moved: number): number => {
          elements[k] = moved;
          return logDensity(values, k);
        };
        jumps[k] = Math.abs(sliceStep(at, { value, logDensity: at(value) }, widths[k], rng).value - value);
      }
    },
    adapt(tuning) {
      const gain = (++tuning.sweeps + 1) ** -0.7;
      for (const [k, jump] of tuning.jumps.entries())
        tuning.widths[k] += gain * (JUMPS_PER_WIDTH * jump - tuning.widths[k]);
    },
  };
}
