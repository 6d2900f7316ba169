import type { GradientKind, Guess, Point, Series, Surrogate, SurrogatePlugin } from '@motes/core';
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

export const lnaSurrogate: SurrogatePlugin<{ surrogateTolerance: number }> = {
  ...LNA,
  kind: 'surrogate',
  summary: 'The likelihood under the linear noise approximation, with its gradient',
  exactness: APPROXIMATE,
  gradients: true,
  options: v.object({ surrogateTolerance: toleranceOption(1e-4) }),
  obstacle: lnaObstacle,
  create: ({ model, series, options }) => new LnaSurrogate(formOf(model), series, options.surrogateTolerance),
};
