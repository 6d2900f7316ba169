import { Schedule } from '@motes/compiler/internal';
import type { Estimate, Series } from '@motes/core';
import { Belief } from './belief.js';
import { type CompiledLists, compileLists } from './compiled-list.js';
import { type ExtendedForm, type Extension, extend, withFundamental } from './extension.js';
import type { LnaForm } from './form.js';
import { type Accuracy, MomentSolver } from './moment-solver.js';
import type { Trail } from './trail.js';

/** Called after each row, while the belief holds its predicted and filtered moments. */
export type RowWatcher = (row: number, increment: number) => void;

/** The Kalman filter on the linear noise approximation, restarted from the filtered moments at each row. */
export class ForwardFilter {
  readonly belief: Belief;
  private readonly compiled: CompiledLists<keyof ExtendedForm['lists']>;
  private schedule: Schedule;
  private readonly mover: MomentSolver;
  private readonly fundamental: boolean;
  /** Counted work, in units of about 1.5 ns. */
  private readonly costs: { readonly slope: number; readonly implicitStep: number; readonly row: number };

  constructor(
    private readonly form: LnaForm,
    series: Series,
    extension: Extension,
    accuracy: Accuracy,
    private readonly trail?: Trail,
  ) {
    const extended = trail ? withFundamental(form, extend(form, extension)) : extend(form, extension);
    this.fundamental = extended.fundamental ?? false;
    const size = extended.lists.slopes.length;
    this.schedule = new Schedule(form.plan, series);
    this.belief = new Belief(form, extended);
    this.compiled = compileLists(form.plan, size, extended.lists);
    this.mover = new MomentSolver(form, extended, this.compiled.at, accuracy, trail?.add);
    const { sizes } = this.compiled;
    this.costs = {
      slope: 25 + 4 * size + 0.2 * sizes.slopes,
      implicitStep: 12 * size ** 2 + 0.1 * size ** 3,
      row: 100 + 0.25 * sizes.observations + form.plan.observations.length * (50 + 8 * size),
    };
  }

  /** The numbers read from the data for the latest row. */
  get inputs(): Float64Array {
    return this.compiled.inputs;
  }

  bind(series: Series): void {
    if (series !== this.schedule.series) this.schedule = this.schedule.on(series);
  }

  run(theta: Float64Array, rows = Infinity, watcher?: RowWatcher, eventLimit?: number): Estimate {
    const { belief, compiled, schedule } = this;
    compiled.setParameters(theta);
    this.mover.reset(eventLimit);
    schedule.writeInputs(0, compiled.inputs);
    compiled.at.initial(schedule.gapStart(0), belief.y, belief.y);
    belief.gradient.fill(0);
    this.trail?.clear();
    const end = Math.min(rows, schedule.series.times.length);
    let logLikelihood = 0;
    for (let row = 0; row < end; row++) {
      schedule.writeInputs(row, compiled.inputs);
      const increment = this.predict(row) ? this.update(row) : Number.NaN;
      const failed = Number.isNaN(increment);
      watcher?.(row, failed ? -Infinity : increment);
      if (!(increment > -Infinity))
        return {
          logLikelihood: -Infinity,
          collapsedAt: row,
          work: this.work(row + 1),
          exploded: Number(failed),
          outside: 0,
        };
      logLikelihood += increment;
    }
    return { logLikelihood, work: this.work(end), exploded: 0, outside: 0 };
  }

  private predict(row: number): boolean {
    const { belief, form } = this;
    const { dimension, restarting } = form;
    for (let k = 0; k < restarting.length; k++) belief.restart(restarting[k]);
    if (this.fundamental) {
      const first = belief.y.length - dimension * dimension;
      belief.y.fill(0, first);
      // A trail's matrix is from just after the restart, and must have an inverse.
      for (let i = 0; i < dimension; i++)
        belief.y[first + i * (dimension + 1)] = Number(this.trail !== undefined || !restarting.includes(i));
    }
    const solved = this.mover.advance(belief.y, this.schedule.gapStart(row), this.schedule.series.times[row]);
    if (solved) this.trail?.endGap();
    return solved;
  }

  /** Returns the row's log density, or NaN if the moments are not numbers. */
  private update(row: number): number {
    const { belief } = this;
    const { times, columns } = this.schedule.series;
    const { observations } = this.form.plan;
    belief.predicted.set(belief.y);
    this.compiled.at.observations(times[row], belief.y, belief.observations);
    let increment = 0;
    for (let k = 0; k < observations.length && increment > -Infinity; k++) {
      const value = columns[observations[k].column][row];
      if (!Number.isNaN(value)) increment += belief.observe(k, value);
    }
    return increment;
  }

  private work(rows: number): number {
    const { evaluations, implicitSteps } = this.mover.solver;
    const { slope, implicitStep, row } = this.costs;
    return Math.round(evaluations * slope + implicitSteps * implicitStep + rows * row);
  }
}
