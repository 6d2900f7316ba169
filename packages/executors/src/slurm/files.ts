import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { MotesError } from '@motes/core';

/** Runs file operations, and turns a failure of the system into a message. */
export function onDisk<Result>(folder: string, operations: () => Result): Result {
  try {
    return operations();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).errno === undefined) throw error;
    throw new MotesError('cannot-write', `Cannot use ${folder}: ${(error as Error).message}`, {
      hint: 'Check the disk and its quota. What the run has saved is kept.',
      blame: 'system',
    });
  }
}

/** The file appears whole or not at all, also if two machines write it at once. */
export function writeWhole(path: string, content: string | Uint8Array): void {
  const draft = `${path}.${randomBytes(6).toString('hex')}.partial`;
  try {
    writeFileSync(draft, content);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Undefined if another process has moved or removed the file. */
export function unlessGone<Result>(operation: () => Result): Result | undefined {
  try {
    return operation();
  } catch (error) {
    if (['ENOENT', 'ESTALE'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

const SHOWN_LINES = 20;

export function logExcerpt(path: string): string {
  if (!existsSync(path)) return "It left no log, so perhaps the cluster's nodes cannot reach the run folder.";
  const lines = readFileSync(path, 'utf8').trimEnd().split('\n').slice(-SHOWN_LINES);
  if (lines.join('') === '') return `Its log, ${path}, is empty.`;
  return [`Its log, ${path}, ends:`, ...lines.map((line) => `  | ${line}`)].join('\n');
}
