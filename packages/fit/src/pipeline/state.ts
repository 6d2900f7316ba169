import type { PipelineProgress, PipelineResult } from '@motes/core';

export interface PipelineState {
  readonly stage: 'pipeline';
  /** The pipeline's own; absent before the start. */
  readonly inner?: unknown;
  readonly progress?: PipelineProgress;
  /** Present once it has ended and its draws have been handed over. */
  readonly outcome?: Omit<PipelineResult, 'draws'>;
}
