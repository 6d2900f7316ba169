import type { Phase, Plan, Program } from '@motes/compiler/internal';
import type { PluginInfo } from '@motes/core';
import type { Expr } from '@motes/language/internal';
import type { Aim } from './aims.js';
import type { StepMoments } from './step-form.js';

/**
 * What a bridge is derived from. In its expressions `t` and the step length are those of the step,
 * and an input is that of the row at the end of the gap.
 */
export interface BridgeContext {
  readonly plan: Plan;
  /** What to steer towards: the row's observations, or a known end point. */
  readonly aims: readonly Aim[];
  /** If the aims are a known end point: the state of each. The other states follow from these. */
  readonly targets?: readonly number[];
  /** The steps left in the gap, this one included. */
  readonly stepsLeft: Expr;
  /** If set, a guide follows this step, which is read from the LNA's solve, in place of working out the model's. */
  readonly solved?: StepMoments;
  /** New columns for each lane, as state nodes. */
  columns(count: number): Expr[];
}

/** Values of some columns at each step: `[step][column][lane]`, in one array. */
export interface Tape {
  readonly values: Float64Array;
  readonly columns: number;
  readonly lanes: number;
}

/** A tile whose lanes hold the starting points of a guide in their state columns. */
export interface GuideRun {
  readonly steps: number;
  run(kernel: string, step: number): void;
  /** Copies columns to a numbered tape, and back. Tape 0 is the guide's result. */
  save(tape: number, step: number, columns: readonly Expr[]): void;
  load(tape: number, step: number, columns: readonly Expr[]): void;
}

/** A deterministic path that is worked out before a gap is crossed. Any guide leaves the estimate unbiased. */
export interface Guide {
  readonly kernels: Readonly<Record<string, Program>>;
  /** The columns that the steered step reads. */
  readonly columns: readonly Expr[];
  /** If the result is linear in a particle's distance from the guide's start: the columns for that distance, by state. */
  readonly deviations?: ReadonlyMap<number, Expr>;
  /** Saves `columns` to tape 0 for every step. */
  solve(run: GuideRun): void;
}

/** A guided proposal: steps that add the log of the model's density over the proposal's to each weight. */
export interface Bridge {
  readonly step: readonly Phase[];
  /** In place of a gap's last step: one that draws nothing. */
  readonly landing?: Program;
  /** Whether the steps land on exact aims and weight them, so that they are not scored again. */
  readonly hitsExactAims: boolean;
  readonly guide?: Guide;
  /** In place of the model's steps: where each ends, as a share of the gap. */
  readonly windows?: readonly number[];
}

export interface BridgeOptions {
  /** Whether a guide is solved once for each iteration's cloud, from its mean, or from every particle. `lna` is once too, from the LNA's solve. */
  readonly guide: 'iteration' | 'particle' | 'lna';
  /** For `conditioned-hazard`: the most that the log of a hazard is moved, and how often the guide changes in a gap. */
  readonly bound: number;
  readonly windows: number;
  /** For `conditioned-leap`: the least share of a rate that is kept. */
  readonly floor: number;
}

export interface BridgePlugin extends PluginInfo {
  readonly kind: 'bridge';
  /** Whether it can land on a given end point, as samplers that impute the states need. */
  readonly hitsTargets?: boolean;
  create(context: BridgeContext, options: BridgeOptions): Bridge;
}

/** @internal */
declare module '@motes/core' {
  interface PluginKinds {
    bridge: BridgePlugin;
  }
}

export function indexOf(column: Expr): number {
  return (column as { index: number }).index;
}

/** A program that only assigns. */
export function assigning(columns: readonly Expr[], values: readonly Expr[]): Program {
  return {
    kind: 'program',
    assignments: columns.map((column, k) => ({ state: indexOf(column), value: values[k] })),
    checks: [],
    losses: [],
  };
}
