import { type Task, type TaskResult, taskRunner } from '@motes/fit';
import { reloadModel } from './model-spec.js';
import type { WorkerSetup } from './workers.js';

/** Each worker of any executor starts here. */
export default async function start({ spec, series }: WorkerSetup): Promise<(task: Task) => TaskResult> {
  return taskRunner({ ...(await reloadModel(spec)), series });
}
