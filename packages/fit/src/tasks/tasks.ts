import type { Executor, Tally } from '@motes/core';
import type { Crew } from '@motes/core/internal';
import { addTally, noTally } from '@motes/core/internal';
import { scoreOrigin } from '../backtest/scoring.js';
import { type Vantage, workbenches } from '../backtest/vantage.js';
import { runPipelineTask } from '../pipeline/task.js';
import { advancePopulation } from '../populations/task.js';
import type { Problem } from '../problem.js';
import { advanceChain } from './chain.js';
import { recoverPaths, traceFilters } from './paths.js';
import { probe } from './probe.js';
import { scan } from './scan.js';
import { search } from './search.js';
import type { Workbench } from './workbench.js';

const HANDLERS = {
  search,
  probe,
  scan,
  chain: advanceChain,
  population: advancePopulation,
  pipeline: runPipelineTask,
  paths: recoverPaths,
  traces: traceFilters,
  scores: scoreOrigin,
};

type Kind = keyof typeof HANDLERS;
type Input<Of extends Kind> = Parameters<(typeof HANDLERS)[Of]>[1];
type Output<Of extends Kind> = ReturnType<(typeof HANDLERS)[Of]>;

/** A piece of a fit, as plain data. An executor passes it on without looking inside. */
export interface Task {
  readonly kind: string;
  readonly input: unknown;
  /**
   * In a backtest: the part of the data that the task may see.
   * @internal
   */
  readonly asOf?: Vantage;
  /**
   * Added by a worker that runs the task together with others.
   * @internal
   */
  readonly crew?: Crew;
}

export interface TaskResult {
  readonly output: unknown;
  readonly tally: Tally;
}

export type FitExecutor = Executor<Task, TaskResult>;

/** The function that a worker calls on each task of a problem. It may change the task, which must be a copy. */
export function taskRunner(problem: Problem): (task: Task) => TaskResult {
  const benchAt = workbenches(problem);
  return ({ kind, input, asOf, crew }) => {
    const bench = benchAt(asOf);
    bench.tally = noTally();
    bench.crew = crew;
    const handler = HANDLERS[kind as Kind] as (bench: Workbench, input: unknown) => unknown;
    return { output: handler(bench, input), tally: bench.tally };
  };
}

const MILLISECONDS_BETWEEN_PAUSES = 50;

/** Runs tasks on this thread, pausing now and then so that timers and abort signals get their turn. */
export function inlineExecutor(problem: Problem): FitExecutor {
  const runTask = taskRunner(problem);
  let queue: Promise<unknown> = Promise.resolve();
  let paused = performance.now();
  const run = async (task: Task, signal?: AbortSignal): Promise<TaskResult> => {
    if (performance.now() - paused > MILLISECONDS_BETWEEN_PAUSES) {
      await new Promise((resume) => setTimeout(resume));
      paused = performance.now();
    }
    signal?.throwIfAborted();
    // A population is changed in place, and the one given may be in a checkpoint.
    return runTask(task.kind === 'population' ? structuredClone(task) : task);
  };
  return {
    workers: 1,
    run(task, signal) {
      const result = queue.then(() => run(task, signal));
      queue = result.catch(() => undefined);
      return result;
    },
    close: async () => undefined,
  };
}

/** Where and until when work runs. */
export interface Execution {
  /** Default: this thread. */
  readonly executor?: FitExecutor;
  readonly signal?: AbortSignal;
}

/** Every member repeats what is not shared out, and hears from every other, so more would gain little. */
const MOST_IN_CREW = 8;

/** How many workers one chain can use. */
export const largestCrew = ({ series }: Pick<Problem, 'series'>): number =>
  Math.min(MOST_IN_CREW, series.units?.names.length ?? 1);

/** Hands out tasks, and adds up their counts. */
export class Dispatcher {
  readonly executor: FitExecutor;
  private readonly signal?: AbortSignal;
  private readonly largestCrew: number;

  constructor(problem: Problem, { executor, signal }: Execution) {
    this.executor = executor ?? inlineExecutor(problem);
    this.signal = signal;
    this.largestCrew = largestCrew(problem);
  }

  /** Workers that so many tasks would leave idle help with their units. */
  private run(task: Task, tasks: number): Promise<TaskResult> {
    const { executor, signal } = this;
    const size = Math.min(this.largestCrew, Math.floor(executor.workers / tasks));
    return size > 1 && executor.runAsCrew && ['chain', 'population'].includes(task.kind)
      ? executor.runAsCrew(task, size, signal)
      : executor.run(task, signal);
  }

  /** If several tasks fail, the error is that of the first, so that it too is the same on any executor. */
  async all<Of extends Kind>(kind: Of, inputs: readonly Input<Of>[]): Promise<{ outputs: Output<Of>[]; tally: Tally }> {
    this.signal?.throwIfAborted();
    const settled = await Promise.allSettled(inputs.map((input) => this.run({ kind, input }, inputs.length)));
    this.signal?.throwIfAborted();
    const results = settled.map((each) => {
      if (each.status === 'rejected') throw each.reason;
      return each.value;
    });
    return {
      outputs: results.map(({ output }) => output as Output<Of>),
      tally: results.reduce((total, { tally }) => addTally(total, tally), noTally()),
    };
  }
}
