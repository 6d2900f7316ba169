import { serveTasks } from '@motes/executors';
import { taskRunner } from '@motes/fit';
import { reloadModel } from './model-spec.js';
import type { WorkerSetup } from './workers.js';

export default serveTasks(async ({ spec, series }: WorkerSetup) =>
  taskRunner({ ...(await reloadModel(spec)), series }),
);
