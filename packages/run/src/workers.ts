import { availableParallelism } from 'node:os';
import { MotesError, type Series } from '@motes/core';
import type { FitExecutor } from '@motes/fit';
import type { ModelSpec } from './model-spec.js';

export interface WorkerSetup {
  readonly spec: ModelSpec;
  readonly series: Series;
}

const MOST_WORKERS = 256;

export function checkWorkers(asked: number | undefined): void {
  if (asked !== undefined && !(Number.isInteger(asked) && asked >= 1 && asked <= MOST_WORKERS)) {
    throw new MotesError('bad-setting', `The number of workers cannot be ${asked}.`, {
      hint: `Give a whole number from 1 to ${MOST_WORKERS}.`,
    });
  }
}

/** Lends `use` a pool of threads: as many as asked for, or else one for each core that has a chain to run. */
export async function withWorkers<Result>(
  { spec, series }: WorkerSetup,
  asked: number | undefined,
  useful: number,
  use: (executor: FitExecutor) => Promise<Result>,
): Promise<Result> {
  checkWorkers(asked);
  const { threadExecutor } = await import('@motes/executors');
  const workers = Math.min(asked ?? availableParallelism(), Math.max(useful, 4));
  const executor: FitExecutor = threadExecutor({
    file: new URL('../dist/worker.js', import.meta.url),
    setup: { spec, series },
    workers,
  });
  try {
    return await use(executor);
  } finally {
    await executor.close();
  }
}
