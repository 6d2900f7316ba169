import type { Point, Surrogate, SurrogatePlugin } from '@motes/core';
import { fit } from '@motes/fit';
import { loadProblem } from '@motes/run';
import type { Row, RowContext } from '../../harness/row.js';
import { compare } from './posterior.js';
import { eyamPosterior } from './reference-posteriors.js';

/** About one posterior sd in each parameter, against their correlation. */
const FACTORS = [1.09, 0.92];

/** Delayed acceptance must give Eyam's posterior even when its surrogate is wrong on purpose. */
export const shiftedSurrogate: Row = {
  name: 'posterior-eyam-shifted-surrogate',
  async run({ size, report }: RowContext): Promise<void> {
    const problem = await loadProblem({ model: 'eyam' });
    const lna = problem.registry.get('surrogate', 'lna');
    const shifted: SurrogatePlugin = {
      ...lna,
      id: 'shifted',
      gradients: false,
      create(context): Surrogate {
        const honest = lna.create(context);
        const moved = (point: Point): Point => ({ ...point, theta: point.theta.map((value, k) => value * FACTORS[k]) });
        return { evaluate: (point, memory) => honest.evaluate(moved(point), memory) };
      },
    };
    const ess = size(1000, 200);
    const choices = { method: 'delayed-acceptance', options: { surrogate: shifted.id }, ess, seed: 1 };
    compare(await fit({ ...problem, registry: problem.registry.with([shifted]) }, choices), eyamPosterior, ess, report);
  },
};
