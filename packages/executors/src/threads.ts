import { type ErrorRecord, type Executor, isMotesError, MotesError } from '@motes/core';
import { Tinypool } from 'tinypool';

/** An error loses its class between threads, so a user's error travels as data. */
type Reply<Result> = { readonly result: Result } | { readonly error: ErrorRecord };

export interface ThreadSettings {
  /** A module whose default export is made by {@link serveTasks}. */
  readonly file: URL;
  /** Plain data that each thread is given once. */
  readonly setup: unknown;
  readonly workers: number;
}

/** Runs tasks on worker threads. */
export function threadExecutor<Task, Result>({ file, setup, workers }: ThreadSettings): Executor<Task, Result> {
  const pool = new Tinypool({ filename: file.href, minThreads: workers, maxThreads: workers, workerData: setup });
  return {
    workers,
    async run(task, signal) {
      // A signal of its own keeps the caller's from collecting a listener for every task.
      const reply: Reply<Result> = await pool.run(task, { signal: signal && AbortSignal.any([signal]) });
      if ('error' in reply) throw new MotesError(reply.error.code, reply.error.message, reply.error);
      return reply.result;
    },
    close: () => pool.destroy(),
  };
}

/** Throws where a copy would, but copies no array, since a population's may take hundreds of megabytes. */
function tryCopying(value: unknown, seen: Set<unknown>): void {
  if (typeof value === 'number' || ArrayBuffer.isView(value) || seen.has(value)) return;
  seen.add(value);
  if (Array.isArray(value) || value?.constructor === Object)
    for (const part of Object.values(value as object)) tryCopying(part, seen);
  else structuredClone(value);
}

/** Left to the pool, a result that cannot be copied fails with an error that says nothing. */
function sendable<Result>(result: Result): Result {
  try {
    tryCopying(result, new Set());
    return result;
  } catch (error) {
    throw new MotesError('not-plain-data', `A task's result is not plain data: ${(error as Error).message}`, {
      hint: "A kernel's state may hold only numbers, text, arrays, typed arrays and plain objects.",
    });
  }
}

/** Makes a worker module's default export. `start` turns the setup into the function that runs tasks. */
export function serveTasks<Setup, Task, Result>(
  start: (setup: Setup) => Promise<(task: Task) => Result>,
): (task: Task) => Promise<unknown> {
  let runner: Promise<(task: Task) => Result> | undefined;
  return async (task): Promise<Reply<Result>> => {
    try {
      runner ??= start(Tinypool.workerData as Setup);
      return { result: sendable((await runner)(task)) };
    } catch (error) {
      if (isMotesError(error)) return { error: error.toJSON() };
      throw error;
    }
  };
}
