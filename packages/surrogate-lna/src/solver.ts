import type { GradientKind, Guess, Series } from '@motes/core';
import type { Extension } from './extension.js';
import type { LnaForm } from './form.js';
import { ForwardFilter } from './forward-filter.js';
import { type Knots, noKnots, Trail } from './trail.js';

/** Runs the forward filter, with or without a gradient. */
export class Solver {
  protected readonly trail?: Trail;
  /** Each is compiled when first asked for. */
  private readonly filters: Partial<Record<Extension, ForwardFilter>> = {};

  constructor(
    readonly form: LnaForm,
    readonly tolerance: number,
  ) {}

  solve(series: Series, theta: Float64Array, kind?: GradientKind): Guess {
    const extension = kind ?? 'none';
    this.filters[extension] ??= new ForwardFilter(this.form, series, extension, this.tolerance, this.trail);
    const filter = this.filters[extension];
    filter.bind(series);
    const { logLikelihood, work } = filter.run(theta);
    return { logLikelihood, work, gradient: kind && filter.belief.gradient.slice() };
  }
}

/** A screen may run a short chain, whose end was solved before the proposals that it then rejected. */
const KEPT_SOLVES = 16;

/**
 * Keeps the trails of its last solves, so that a bridge can follow what the surrogate has just worked out.
 * A trail depends on the parameters and the data alone, whoever asked for the solve.
 */
export class SharedSolver extends Solver {
  protected override readonly trail: Trail = new Trail(this.form);
  /** The latest first. */
  private readonly kept: { readonly series: Series; readonly theta: Float64Array; readonly knots: Knots }[] = [];

  override solve(series: Series, theta: Float64Array, kind?: GradientKind): Guess {
    const { trail, kept } = this;
    trail.knots = kept.splice(KEPT_SOLVES - 1)[0]?.knots ?? noKnots();
    const guess = super.solve(series, theta, kind);
    kept.unshift({ series, theta: theta.slice(), knots: trail.knots });
    return guess;
  }

  trailAt(series: Series, theta: Float64Array): Trail {
    const known = this.kept.find(
      (each) => each.series === series && each.theta.every((value, k) => value === theta[k]),
    );
    if (known) this.trail.knots = known.knots;
    else this.solve(series, theta);
    return this.trail;
  }
}

const solvers = new WeakMap<LnaForm, Map<number, SharedSolver>>();

export function sharedSolver(form: LnaForm, tolerance: number): SharedSolver {
  const known = solvers.get(form) ?? new Map<number, SharedSolver>();
  solvers.set(form, known);
  if (!known.has(tolerance)) known.set(tolerance, new SharedSolver(form, tolerance));
  return known.get(tolerance) as SharedSolver;
}
