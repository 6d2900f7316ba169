import type { Series } from './data.js';
import { MotesError } from './errors.js';
import type { Model } from './model.js';
import type { MethodPlugin } from './plugin.js';
import type { StreamKey } from './random.js';

/** When a pipeline's chains may stop. It can change between a run and its continuation. */
export interface PipelineGoal {
  /** Every quantity needs at least this bulk and tail ESS, and at most this R-hat. */
  readonly ess: number;
  readonly rhat: number;
  /** For each chain, after warm-up. */
  readonly maxIterations: number;
  /** Run exactly `maxIterations`, whatever the ESS. */
  readonly fixedLength: boolean;
}

/** The least ESS and the greatest R-hat among some quantities, and whose they are. */
export interface WorstDiagnostics {
  readonly ess: { readonly name: string; readonly value: number };
  readonly rhat: { readonly name: string; readonly value: number };
}

export interface PipelineProgress {
  /** What the next round does, such as "Choosing knots". */
  readonly activity: string;
  /** From 0 to 1, and rough. */
  readonly share: number;
}

export interface PipelineDraw {
  /** The model's parameters, its derived quantities, and then the method's own. */
  readonly values: ArrayLike<number>;
  readonly logLikelihood: number;
  readonly logPosterior: number;
}

export interface PipelineResult {
  /** By chain, all of one length. */
  readonly draws: readonly (readonly PipelineDraw[])[];
  /** Over all that was sampled, and not only what is reported. The fit has converged only if these meet the goal too. */
  readonly worst: WorstDiagnostics;
  /** What that covers, such as "all 310 quantities of 9 local models". */
  readonly checked: string;
  /** These three are of the longest chain. */
  readonly warmupIterations: number;
  readonly iterations: number;
  readonly thin: number;
  readonly acceptanceRate: number;
  /** What was done and chosen, in sentences. */
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
  /** The same as plain data, for the summary. */
  readonly details?: Readonly<Record<string, unknown>>;
}

/**
 * A method made of rounds of independent tasks. States, tasks and results are plain data, and the state is checkpointed
 * after each round. A task may run on a cluster, where the series is already: so tasks should be few, long and small.
 * No function may change what it is given.
 */
export interface Pipeline<State = unknown, Task = unknown, Result = unknown> {
  start(): State;
  /** The next round. There is none when the goal is met or its budget is spent. */
  tasks(state: State, goal: PipelineGoal): readonly Task[];
  /** The result must depend on the task and the context alone. */
  run(task: Task): Result;
  /** The results are in the order of the tasks. */
  absorb(state: State, results: readonly Result[]): State;
  progress(state: State): PipelineProgress;
  /** For a state that has no tasks left. */
  result(state: State): PipelineResult;
}

export interface PipelineContext {
  readonly model: Model;
  readonly series: Series;
  readonly chains: number;
  /** The stream for a purpose, under the fit's seed. */
  key(...purpose: readonly (string | number)[]): StreamKey;
}

/** Makes the plugin of a method that has a pipeline and no kernel. */
export function pipelineMethod<Parsed>(
  plugin: Omit<MethodPlugin<Parsed>, 'create' | 'likelihood'> & Required<Pick<MethodPlugin<Parsed>, 'pipeline'>>,
): MethodPlugin<Parsed> {
  return {
    ...plugin,
    likelihood: 'own',
    create() {
      throw new MotesError('unsuitable-method', `The method "${plugin.id}" is a pipeline, and has no single chain.`, {
        hint: 'Choose another method here. "motes fit" can run this one.',
      });
    },
  };
}
