import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

export const inRepository = (...path: string[]): string => join(ROOT, ...path);

export const modelFile = (name: string): string => inRepository('tools/models', `${name}.motes`);

/** A real data set. These belong to others, and are read only from the folder that MOTES_DATA names. */
export const dataFile = (path: string): string => join(process.env.MOTES_DATA ?? '', path);

export async function withScratch<Result>(use: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'motes-tools-'));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
