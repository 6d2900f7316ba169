import type { PluginInfo } from '@motes/core';
import type { Check, Expr, ModelGraph, Site } from '@motes/language';

export interface Assignment {
  readonly state: number;
  readonly value: Expr;
}

/** Gives a particle weight zero, and leaves it in the state that it had. */
export interface Loss {
  readonly when: Expr;
  readonly cause: 'exploded' | 'outside';
}

/** One simultaneous update of a particle: every expression reads the states from before it. */
export interface Program {
  readonly kind: 'program';
  readonly assignments: readonly Assignment[];
  readonly checks: readonly Check[];
  readonly losses: readonly Loss[];
  /** Added to the log weight. */
  readonly logWeight?: Expr;
}

export interface JumpChannel {
  readonly change: ReadonlyMap<number, number>;
  readonly hazard: Expr;
  /** For a hazard that depends on time: an upper bound on it from `t` to `t + step`. */
  readonly bound?: Expr;
  readonly site: Site;
}

/** Events simulated one by one over a step. */
export interface Jumps {
  readonly kind: 'jumps';
  readonly channels: readonly JumpChannel[];
  /** What must hold before each event. */
  readonly checks: readonly Check[];
  /** What must hold with `t` at the time of each event. */
  readonly atEvents: readonly Check[];
  /** What must hold after each event. */
  readonly afterwards: readonly Check[];
  /** True where an event has taken a particle out of its domain, for weight zero. */
  readonly outside?: Expr;
  /** Assignments that follow each event, with `t` at its time. */
  readonly afterEvent?: Program;
}

/** Ordinary differential equations solved over a step. Each assignment is a state's derivative. */
export interface Flow {
  readonly kind: 'flow';
  readonly slopes: readonly Assignment[];
  readonly checks: readonly Check[];
  readonly maxStep: number;
  /** The times at which a slope may jump. They are the same for every particle, and the solver stops at each. */
  readonly switches: readonly Expr[];
}

export type Phase = Program | Jumps | Flow;

/**
 * How particles move: each gap between rows is cut into equal steps, and each step runs the phases
 * in order. In their expressions `t` is the start of the step. Assignments to states past the
 * model's own are scratch, and last for one step.
 */
export interface Motion {
  readonly phases: readonly Phase[];
  /** Runs once, after the initial states are drawn. */
  readonly atStart?: Program;
  /** Times, in the parameters alone, at which a step is split in two. */
  readonly cuts?: readonly Expr[];
  /** How many steps a gap of this length takes. */
  steps(gap: number): number;
  /** The step length, if the law of the process depends on it. */
  readonly step?: number;
  /** Whether species must be whole numbers. */
  readonly wholeCounts: boolean;
  /** The process in words, such as "the exact jump process". */
  readonly description: string;
}

export interface DynamicsPlugin extends PluginInfo {
  readonly kind: 'dynamics';
  /** In the graph given here, covariates have been replaced by their interpolations. */
  create(graph: ModelGraph): Motion;
}

declare module '@motes/core' {
  interface PluginKinds {
    dynamics: DynamicsPlugin;
  }
}

/** A state of this size or more has exploded. Its sixth power is still finite. */
export const EXPLOSION = 1e50;

export function expressionsOf(phase: Phase): Expr[] {
  const checks = phase.checks.flatMap(({ holds, value }) => [holds, value]);
  if (phase.kind === 'flow') return [...phase.slopes.map(({ value }) => value), ...checks];
  if (phase.kind === 'jumps') return [...phase.channels.map(({ hazard }) => hazard), ...checks];
  const { assignments, losses, logWeight } = phase;
  return [
    ...assignments.map(({ value }) => value),
    ...losses.map(({ when }) => when),
    ...(logWeight ? [logWeight] : []),
    ...checks,
  ];
}
