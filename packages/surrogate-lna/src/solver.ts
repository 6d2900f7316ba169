import type { GradientKind, Guess, Series } from '@motes/core';
import type { Extension } from './extension.js';
import type { LnaForm } from './form.js';
import { ForwardFilter } from './forward-filter.js';
import { Trail } from './trail.js';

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

/**
 * Keeps the trail of its last solve, so that a bridge can follow what the surrogate has just worked out.
 * A trail depends on the parameters and the data alone, whoever asked for the solve.
 */
export class SharedSolver extends Solver {
  protected override readonly trail: Trail = new Trail(this.form);
  private last?: { readonly series: Series; readonly theta: Float64Array };

  override solve(series: Series, theta: Float64Array, kind?: GradientKind): Guess {
    this.last = undefined;
    const guess = super.solve(series, theta, kind);
    this.last = { series, theta: theta.slice() };
    return guess;
  }

  trailAt(series: Series, theta: Float64Array): Trail {
    const { last } = this;
    if (last?.series !== series || last.theta.some((value, k) => value !== theta[k])) this.solve(series, theta);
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
