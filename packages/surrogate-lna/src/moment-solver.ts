import { type ErrorControl, type OdeSettings, OdeSolver } from '@motes/math/internal';
import type { ListFunction } from './compiled-list.js';
import type { ExtendedForm } from './extension.js';
import type { LnaForm } from './form.js';
import { momentCount, packed } from './moment-equations.js';

const MOST_STEPS = 20_000;
/** A search lowers the event limit so that wild parameters cost little. This turns it into steps of the solver. */
const EVENTS_PER_STEP = 50;
/** The least standard deviation that errors are judged against: for counts, and for anything. */
const FLOOR = { count: 0.01, any: 1e-12 };
/** The share of a mean that is added to its standard deviation, which may be 0. */
const MEAN_SHARE = 0.02;

/**
 * Judges errors against standard deviations, as the likelihood does. Sensitivities have no say, so
 * that asking for a gradient leaves the steps, and so the value, as they were.
 */
function errorControl({ dimension, units }: LnaForm, size: number): ErrorControl {
  const sds = new Float64Array(dimension);
  return {
    size,
    scales(y, out) {
      let cell = dimension;
      for (let i = 0; i < dimension; i++) {
        sds[i] = Math.sqrt(Math.abs(y[dimension + packed(i, i)])) + FLOOR.count * units[i] + FLOOR.any;
        out[i] = sds[i] + MEAN_SHARE * Math.abs(y[i]);
        for (let j = 0; j <= i; j++) out[cell++] = sds[i] * sds[j];
      }
      // What remains is the fundamental matrix.
      for (; cell < size; cell++) out[cell] = 1 + Math.abs(y[cell]);
    },
  };
}

/** A tolerance for the adaptive solver, or the length of plain Euler steps. */
export type Accuracy = number | { readonly eulerStep: number };

/** Moves the moments across gaps, stopping wherever a rate jumps. */
export class MomentSolver {
  readonly solver: OdeSolver;
  private readonly settings: OdeSettings & { maxSteps: number };
  /** Carried from gap to gap within a run. */
  private step = Infinity;
  private readonly switches: Float64Array;
  private readonly slopeBefore: Float64Array;
  private readonly slopeAfter: Float64Array;

  constructor(
    private readonly form: LnaForm,
    private readonly extended: ExtendedForm,
    private readonly at: Readonly<Record<'slopes' | 'switches', ListFunction>>,
    private readonly accuracy: Accuracy,
    watch?: OdeSettings['watch'],
  ) {
    const size = extended.lists.slopes.length;
    this.settings = {
      relativeTolerance: typeof accuracy === 'number' ? accuracy : 1,
      absoluteTolerance: 0,
      maxStep: Infinity,
      maxSteps: MOST_STEPS,
      control: errorControl(form, extended.controlled),
      watch,
    };
    this.solver = new OdeSolver(size, at.slopes, this.settings);
    this.switches = new Float64Array(extended.lists.switches.length);
    this.slopeBefore = new Float64Array(size);
    this.slopeAfter = new Float64Array(size);
  }

  /** Forgets the last run. */
  reset(eventLimit = Infinity): void {
    this.settings.maxSteps = Math.min(MOST_STEPS, eventLimit / EVENTS_PER_STEP);
    this.step = Infinity;
    this.solver.evaluations = 0;
    this.solver.implicitSteps = 0;
  }

  advance(y: Float64Array, from: number, to: number): boolean {
    if (to === from) return true;
    if (typeof this.accuracy === 'object') return this.byEuler(y, from, to, this.accuracy.eulerStep);
    const { switches } = this;
    const count = this.form.switches.length;
    const longest = (to - from) / this.form.pieces(to - from);
    if (this.step === Infinity) this.step = (to - from) / 4;
    if (count > 0) this.at.switches(from, y, switches);
    // Keeping a hair's breadth from each switch puts every slope on the right side of it.
    const margin = 1e-13 * Math.max(Math.abs(from), Math.abs(to));
    for (let reached = from; reached < to; ) {
      let next = -1;
      for (let k = 0; k < count; k++)
        if (switches[k] >= reached && switches[k] <= to && (next < 0 || switches[k] < switches[next])) next = k;
      if (next < 0) return this.solveSmooth(y, reached, to, longest);
      if (!this.solveSmooth(y, reached, switches[next] - margin, longest)) return false;
      if (switches[next] > from) this.shiftSensitivities(y, next, margin);
      reached = switches[next] + margin;
    }
    return true;
  }

  private byEuler(y: Float64Array, from: number, to: number, longest: number): boolean {
    const { slopeBefore: slopes } = this;
    const steps = Math.max(1, Math.ceil((to - from) / longest - 1e-9));
    const length = (to - from) / steps;
    for (let done = 0; done < steps; done++) {
      this.at.slopes(from + done * length, y, slopes);
      for (let k = 0; k < y.length; k++) y[k] += length * slopes[k];
    }
    this.solver.evaluations += steps;
    // Steps that are too long can make a variance negative, and the filter would take such a count for a certain one.
    const { dimension } = this.form;
    for (let i = 0; i < dimension; i++) if (y[dimension + packed(i, i)] < 0) return false;
    return y.every(Number.isFinite);
  }

  private solveSmooth(y: Float64Array, from: number, to: number, longest: number): boolean {
    const pieces = to > from ? Math.max(1, Math.ceil((to - from) / longest - 1e-9)) : 0;
    const length = (to - from) / pieces;
    for (let k = 1; k <= pieces; k++) {
      if (!this.solver.solve(y, from + (k - 1) * length, k < pieces ? from + k * length : to, this.step)) return false;
      // A sliver of a gap says nothing about the next one.
      if (length > 0.01 * this.step) this.step = this.solver.openingStep;
    }
    return true;
  }

  /** A parameter that delays a switch lets the earlier slopes act for longer. */
  private shiftSensitivities(y: Float64Array, k: number, margin: number): void {
    const { switches, slopeBefore, slopeAfter, form } = this;
    const { directions, block } = this.extended;
    if (directions === 0) return;
    this.at.slopes(switches[k] - margin, y, slopeBefore);
    this.at.slopes(switches[k] + margin, y, slopeAfter);
    for (let p = 0, cell = momentCount(form.dimension); p < directions; p++) {
      const delay = switches[(p + 1) * form.switches.length + k];
      for (let i = 0; i < block; i++) y[cell++] += delay * (slopeBefore[i] - slopeAfter[i]);
    }
  }
}
