import type { Pipeline, PipelineGoal, PipelineProgress, PipelineResult } from '@motes/core';
import { createRng } from '@motes/math';
import { selectKnots } from '../local/knots.js';
import { pickSites, type Sites } from '../local/sites.js';
import { type Partition, rowsByPart } from '../space/partition.js';
import { bestTrial, outcomeOf } from './outcome.js';
import { absorbStretch, firstStretches, nextStretches, runStretch, type Stretch, type Stretched } from './sampling.js';
import type { ChosenPart, Sampled, SampledPart, State, Trial } from './state.js';
import { findPartitions, type Job, tryPartition } from './tuning.js';

type Task =
  | { readonly kind: 'partition' }
  | { readonly kind: 'trial'; readonly partition: Partition }
  | { readonly kind: 'knots'; readonly partition: Partition; readonly part: number }
  | ({ readonly kind: 'chains'; readonly partition: Partition } & Stretch);

type Result = State | Trial[] | ChosenPart | Stretched;

const PROGRESS: Readonly<Record<State['stage'], PipelineProgress>> = {
  partition: { activity: 'Clustering the residuals', share: 0 },
  tuning: { activity: 'Choosing the parts and the radius', share: 0.02 },
  knots: { activity: 'Choosing the knots', share: 0.25 },
  warmup: { activity: 'Sampling the parts', share: 0.45 },
  chains: { activity: 'Lengthening the chains', share: 0.75 },
};

/** GLM and partitions; a trial of each partition; the lasso in each part; and rounds of chains in each part. */
export class MosaicPipeline implements Pipeline<State, Task, Result> {
  private located?: { readonly parts: number; readonly rows: readonly Int32Array[] };

  constructor(private readonly job: Job) {}

  start(): State {
    return { stage: 'partition' };
  }

  tasks(state: State, goal: PipelineGoal): Task[] {
    if (state.stage === 'partition') return [{ kind: 'partition' }];
    if (state.stage === 'tuning') return state.partitions.map((partition) => ({ kind: 'trial', partition }));
    const { partition } = state;
    if (state.stage === 'knots')
      return Array.from({ length: partition.parts }, (_, part) => ({ kind: 'knots', partition, part }));
    const stretches =
      state.stage === 'warmup'
        ? firstStretches(this.job, state.parts, goal)
        : nextStretches(this.job, state.parts, goal);
    // The longest go first, so that the workers end together.
    const work = ({ part, knots, until, from }: Stretch): number =>
      state.parts[part].sites * (knots.x.length + 1) * (until - (from?.iterations ?? 0));
    return stretches.sort((a, b) => work(b) - work(a)).map((stretch) => ({ kind: 'chains', partition, ...stretch }));
  }

  run(task: Task): Result {
    const { job } = this;
    if (task.kind === 'partition') return findPartitions(job);
    if (task.kind === 'trial') return tryPartition(job, task.partition);
    const sites = this.sitesOf(task.partition, task.part);
    if (task.kind === 'chains') return runStretch(job, sites, task);
    const settings = { ...job.options, priorSd: job.survey.spec.priorSd };
    return { ...selectKnots(sites, settings, createRng(job.key('knots', task.part))), sites: sites.x.length };
  }

  absorb(state: State, results: readonly Result[]): State {
    if (state.stage === 'partition') return results[0] as State;
    if (state.stage === 'knots') return { ...state, stage: 'warmup', parts: results as ChosenPart[] };
    if (state.stage === 'tuning') {
      const trials = (results as Trial[][]).flat();
      const { parts, radius } = bestTrial(trials);
      const partition = state.partitions.find((each) => each.parts === parts) as Partition;
      return {
        stage: 'knots',
        partition,
        radius,
        tuning: { heldOut: state.heldOut, glmError: state.glmError, trials },
      };
    }
    const parts = state.parts.map((earlier, part) => {
      const stretched = (results as Stretched[]).find((each) => each.part === part);
      return stretched ? absorbStretch(this.job, earlier, stretched) : (earlier as SampledPart);
    });
    return { ...state, stage: 'chains', parts };
  }

  progress({ stage }: State): PipelineProgress {
    return PROGRESS[stage];
  }

  result(state: State): PipelineResult {
    return outcomeOf(this.job, state as Sampled);
  }

  /** Under one seed there is one partition for each number of parts. */
  private sitesOf(partition: Partition, part: number): Sites {
    const { sites } = this.job.survey;
    if (this.located?.parts !== partition.parts)
      this.located = { parts: partition.parts, rows: rowsByPart(partition, sites) };
    return pickSites(sites, this.located.rows[part]);
  }
}
