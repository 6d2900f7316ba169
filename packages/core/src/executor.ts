/**
 * Runs independent tasks somewhere. Tasks and results are plain data, and a result depends on its
 * task alone, so the choice of executor never changes an answer.
 */
export interface Executor<Task, Result> {
  /** How many tasks run at once. */
  readonly workers: number;
  run(task: Task, signal?: AbortSignal): Promise<Result>;
  close(): Promise<void>;
}
