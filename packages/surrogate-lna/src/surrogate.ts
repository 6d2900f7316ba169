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
import type { Extension } from './extension.js';
import { formOf, type LnaForm, lnaObstacle } from './form.js';
import { ForwardFilter } from './forward-filter.js';
import { APPROXIMATE, LNA, toleranceOption } from './plugin-info.js';

class LnaSurrogate implements Surrogate {
  /** Each is compiled when first asked for. */
  private readonly filters: Partial<Record<Extension, ForwardFilter>> = {};

  constructor(
    private readonly form: LnaForm,
    private readonly series: Series,
    private readonly tolerance: number,
  ) {}

  evaluate({ theta }: Point, _memory: unknown, kind?: GradientKind): Guess {
    const extension = kind ?? 'none';
    this.filters[extension] ??= new ForwardFilter(this.form, this.series, extension, this.tolerance);
    const filter = this.filters[extension];
    const { logLikelihood, work } = filter.run(theta);
    if (!kind) return { logLikelihood, work };
    // A proposal can use any gradient that is finite.
    const gradient = filter.belief.gradient.slice();
    for (let p = 0; p < gradient.length; p++) if (!Number.isFinite(logLikelihood + gradient[p])) gradient[p] = 0;
    return { logLikelihood, gradient, work };
  }
}

/** Each unit's filter is compiled by itself, which for more than these would outlast most fits. */
const MOST_UNITS = 200;

function overUnits(form: LnaForm, series: Series, tolerance: number): Surrogate {
  const units = splitUnits(series).map((unit) => new LnaSurrogate(form, unit, tolerance));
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

export const lnaSurrogate: SurrogatePlugin<{ surrogateTolerance: number }> = {
  ...LNA,
  kind: 'surrogate',
  summary: 'The likelihood under the linear noise approximation, with its gradient',
  exactness: APPROXIMATE,
  gradients: true,
  options: v.object({ surrogateTolerance: toleranceOption(1e-4) }),
  obstacle: lnaObstacle,
  create: ({ model, series, options }) => overUnits(formOf(model), series, options.surrogateTolerance),
};
