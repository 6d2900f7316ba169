import { API_VERSION, type ErrorRecord, MotesError, type WorkerRecipe, type WorkerStart } from '@motes/core';

export const EXECUTOR = {
  kind: 'executor',
  apiVersion: API_VERSION,
  package: '@motes/executors',
  exactness: 'exact',
} as const;

/** What a thread or a job runs. It is the build, also when this file is run as source. */
export const WORKER_FILE: URL = new URL('../dist/worker.js', import.meta.url);

export async function startWorker<Task, Result>({ module, setup }: WorkerRecipe): Promise<(task: Task) => Result> {
  const start: WorkerStart<unknown, Task, Result> = (await import(module)).default;
  return start(setup);
}

/** An error loses its class on the way from a worker, so a user's error travels as data. */
export type Reply<Result> = { readonly result: Result } | { readonly error: ErrorRecord };

export function resultOf<Result>(reply: Reply<Result>): Result {
  if ('error' in reply) throw new MotesError(reply.error.code, reply.error.message, reply.error);
  return reply.result;
}
