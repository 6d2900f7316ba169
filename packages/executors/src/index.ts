import type { ExecutorPlugin } from '@motes/core';
import { inline } from './inline.js';
import { slurm } from './slurm/plugin.js';
import { threads } from './threads.js';

declare module '@motes/core' {
  interface PluginKinds {
    executor: ExecutorPlugin;
  }
}

export { threadExecutor } from './threads.js';

export const executorPlugins: readonly ExecutorPlugin[] = [inline, threads, slurm];
