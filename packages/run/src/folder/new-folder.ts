import { existsSync, mkdirSync, rmdirSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { writing } from './disk.js';
import { withLock } from './lock.js';

const RUNS = 'motes-runs';

/** Returns the outermost folder that this call made, if it made any. */
const make = (folder: string): string | undefined => writing(folder, () => mkdirSync(folder, { recursive: true }));

function numberedFolder(model: string): [folder: string, made: string] {
  const madeRuns = make(RUNS);
  for (let number = 1; ; number++) {
    const folder = join(RUNS, `${basename(model, extname(model))}-${number}`);
    if (!existsSync(folder) && make(folder)) return [folder, madeRuns ?? folder];
  }
}

function removeIfEmpty(folder: string, outermost: string): void {
  try {
    for (let path = resolve(folder); path.startsWith(resolve(outermost)); path = dirname(path)) rmdirSync(path);
  } catch {
    // It holds something.
  }
}

/** Lends `use` the folder `out`, or a new one named for the model, locked. Folders made in vain are removed. */
export async function withFolder<Result>(
  out: string | undefined,
  model: string,
  use: (folder: string) => Promise<Result>,
): Promise<Result> {
  const [folder, made] = out === undefined ? numberedFolder(model) : [out, make(out)];
  try {
    return await withLock(folder, () => use(folder));
  } catch (error) {
    if (made) removeIfEmpty(folder, made);
    throw error;
  }
}
