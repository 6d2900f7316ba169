import {
  type GradientKind,
  type Guess,
  MotesError,
  type Point,
  type Series,
  type Surrogate,
  type SurrogatePlugin,
  splitUnits,
} from '@motes/core';
import * as v from 'valibot';
import { formOf, type LnaForm, lnaObstacle } from './form.js';
import { APPROXIMATE, LNA, SURROGATE_OPTIONS } from './plugin-info.js';
import { Solver, sharedSolver } from './solver.js';

class LnaSurrogate implements Surrogate {
  constructor(
    private readonly solver: Solver,
    private readonly series: Series,
  ) {}

  evaluate({ theta }: Point, _memory: unknown, kind?: GradientKind): Guess {
    const { logLikelihood, work, gradient } = this.solver.solve(this.series, theta, kind);
    if (!gradient) return { logLikelihood, work };
    // A proposal can use any gradient that is finite.
    for (let p = 0; p < gradient.length; p++) if (!Number.isFinite(logLikelihood + gradient[p])) gradient[p] = 0;
    return { logLikelihood, gradient, work };
  }
}

/** Each unit's filter is compiled by itself, which for more than these would outlast most fits. */
const MOST_UNITS = 200;

function overUnits(form: LnaForm, series: Series, tolerance: number): Surrogate {
  const units = splitUnits(series).map((unit) => new LnaSurrogate(new Solver(form, tolerance), unit));
  if (units.length === 1) return units[0];
  if (units.length > MOST_UNITS) {
    throw new MotesError(
      'unsuitable-method',
      `The surrogate "lna" serves up to ${MOST_UNITS} units, and there are ${units.length}.`,
      {
        hint: 'Use --method hierarchical-pmmh, or --surrogate knn.',
      },
    );
  }
  return {
    evaluate: (point, memory, kind) =>
      units
        .map((unit) => unit.evaluate(point, memory, kind))
        .reduce((total, { logLikelihood, gradient, work }) => ({
          logLikelihood: total.logLikelihood + logLikelihood,
          gradient: gradient && total.gradient?.map((value, k) => value + gradient[k]),
          work: total.work + work,
        })),
  };
}

export const lnaSurrogate: SurrogatePlugin<{ surrogateTolerance: number; guide?: string }> = {
  ...LNA,
  kind: 'surrogate',
  summary: 'The likelihood under the linear noise approximation, with its gradient',
  exactness: APPROXIMATE,
  gradients: true,
  // `guide` is the bridge's option, and says whether it will follow this solve.
  options: v.object({ ...SURROGATE_OPTIONS, guide: v.optional(v.string()) }),
  obstacle: lnaObstacle,
  create: ({ model, series, options: { surrogateTolerance, guide } }) =>
    guide === 'lna' && !series.units
      ? new LnaSurrogate(sharedSolver(formOf(model), surrogateTolerance), series)
      : overUnits(formOf(model), series, surrogateTolerance),
};
