import type { Executor, ExecutorPlugin, WorkerRecipe } from '@motes/core';
import { EXECUTOR, resultOf, WORKER_FILE } from './shared.js';

/** Runs tasks on worker threads. */
export async function threadExecutor<Task, Result>(
  { module, setup }: WorkerRecipe,
  workers: number,
): Promise<Executor<Task, Result>> {
  // Loaded late, since every command lists this plugin and few start threads.
  const { Tinypool } = await import('tinypool');
  const pool = new Tinypool({
    filename: WORKER_FILE.href,
    minThreads: workers,
    maxThreads: workers,
    workerData: { module, setup },
  });
  return {
    workers,
    // A signal of its own keeps the caller's from collecting a listener for every task.
    run: async (task, signal) => resultOf(await pool.run(task, { signal: signal && AbortSignal.any([signal]) })),
    close: () => pool.destroy(),
  };
}

export const threads: ExecutorPlugin = {
  ...EXECUTOR,
  id: 'threads',
  summary: "Runs tasks on this machine's cores",
  create: (context) => threadExecutor(context, context.workers),
};
