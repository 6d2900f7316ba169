import { spawnSync } from 'node:child_process';
import { inRepository } from './paths.js';
import type { Row } from './row.js';
import { runRows } from './table.js';

/**
 * Runs rows against the built packages. Under the root tsconfig tsx would load their sources, whose speed is not the
 * product's, so the process starts again under one that maps nothing.
 */
export async function launch(load: () => Promise<{ readonly rows: readonly Row[] }>): Promise<number> {
  if (import.meta.resolve('@motes/fit').endsWith('/dist/index.js'))
    return runRows((await load()).rows, process.argv.slice(2), console.log);
  const tsconfig = inRepository('tools/tsconfig.json');
  if (process.env.TSX_TSCONFIG_PATH === tsconfig) throw new Error('@motes/fit does not resolve to its build.');
  const { status } = spawnSync(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    stdio: 'inherit',
    env: { ...process.env, TSX_TSCONFIG_PATH: tsconfig },
  });
  return status ?? 1;
}
