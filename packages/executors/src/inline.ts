import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Executor, ExecutorPlugin, WorkerRecipe } from '@motes/core';
import { sendable } from './sendable.js';
import { EXECUTOR, startWorker } from './shared.js';

export const inline: ExecutorPlugin = {
  ...EXECUTOR,
  id: 'inline',
  summary: 'Runs tasks one by one on the main thread, where a debugger or a profiler sees them',
  async create<Task, Result>(recipe: WorkerRecipe): Promise<Executor<Task, Result>> {
    const runTask = await startWorker<Task, Result>(recipe);
    let last: Promise<unknown> = Promise.resolve();
    return {
      workers: 1,
      run(task, signal) {
        const result = last.then(async () => {
          // Ctrl-C gets its turn between two tasks.
          await nextTurn();
          signal?.throwIfAborted();
          return structuredClone(sendable(runTask(structuredClone(task))));
        });
        last = result.catch(() => undefined);
        return result;
      },
      close: async () => undefined,
    };
  },
};
