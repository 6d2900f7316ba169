import { defineConfig } from 'vitest/config';
import base from './vitest.config.js';

// These tests need the cluster of tools/slurm/with-cluster.sh. They mostly wait for it, so they run side by side.
export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ['apps/*/test/slurm/*.slurm.ts'],
    maxWorkers: 1,
    maxConcurrency: 8,
    testTimeout: 600_000,
  },
});
