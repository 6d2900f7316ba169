import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { MotesError } from '@motes/core';

const FULL = 'Free some space. Nothing saved is lost, and "motes resume" carries on from there.';
const CAUSES: Readonly<Record<string, readonly [problem: string, hint: string, blame: 'input' | 'system']>> = {
  ENOSPC: ['the disk is full', FULL, 'system'],
  EDQUOT: ['the disk quota is used up', FULL, 'system'],
  EFBIG: [
    'the file is larger than this system allows',
    'Raise the limit on file size, or move the folder. Then "motes resume" carries on.',
    'system',
  ],
  EACCES: ['permission is denied', 'Choose a folder that you may write to.', 'input'],
  EPERM: ['permission is denied', 'Choose a folder that you may write to.', 'input'],
  EROFS: ['the disk is read-only', 'Choose a folder that you may write to.', 'input'],
  ENOTDIR: ['part of the path is a file', 'Choose another folder.', 'input'],
  EEXIST: ['a file of that name is in the way', 'Choose another name.', 'input'],
  EISDIR: ['a folder of that name is in the way', 'Choose another name.', 'input'],
  ENOENT: ['the folder does not exist', 'Check the path, and that nothing has removed the folder.', 'input'],
  ENAMETOOLONG: ['the name is too long', 'Choose a shorter one.', 'input'],
};

/** Runs file operations, and turns a failure of the system into a message. */
export function writing<Result>(path: string, operations: () => Result): Result {
  try {
    return operations();
  } catch (error) {
    const { code, errno, message } = error as NodeJS.ErrnoException;
    if (errno === undefined) throw error;
    const [problem, hint, blame] = CAUSES[code ?? ''] ?? [message, 'Check the disk, then try again.', 'system'];
    throw new MotesError('cannot-write', `Cannot write ${path}: ${problem}.`, { hint, blame });
  }
}

export function damaged(path: string): MotesError {
  return new MotesError('damaged-run', `${path} is missing, or is not as the run wrote it.`, {
    hint: 'Restore it from a copy. To change the model or the data, start a new fit.',
  });
}

/** Makes a rename last through a power cut, where the system allows a folder to be synced. */
export function syncFolder(path: string): void {
  try {
    const folder = openSync(path, 'r');
    try {
      fsyncSync(folder);
    } finally {
      closeSync(folder);
    }
  } catch {
    // Windows cannot open a folder.
  }
}

export const PARTIAL = '.partial';
const BUFFERED_CHARACTERS = 1 << 18;

/** A file that appears whole or not at all. */
export class AtomicFile {
  private readonly descriptor: number;
  private pending = '';

  /** @param draft the name until it is whole; the default suits a locked folder */
  constructor(
    private readonly path: string,
    private readonly draft: string = path + PARTIAL,
  ) {
    this.descriptor = writing(path, () => openSync(draft, 'w'));
  }

  write(part: string | Uint8Array): void {
    if (typeof part !== 'string') {
      if (this.pending) this.flush();
      writing(this.path, () => writeFileSync(this.descriptor, part));
      return;
    }
    this.pending += part;
    if (this.pending.length >= BUFFERED_CHARACTERS) this.flush();
  }

  private flush(): void {
    writing(this.path, () => writeFileSync(this.descriptor, this.pending));
    this.pending = '';
  }

  commit(): void {
    this.flush();
    writing(this.path, () => {
      fsyncSync(this.descriptor);
      renameSync(this.draft, this.path);
    });
    syncFolder(dirname(this.path));
  }

  /** Removes the file unless it was committed. */
  close(): void {
    closeSync(this.descriptor);
    rmSync(this.draft, { force: true });
  }
}

export function writeAtomically(path: string, parts: Iterable<string | Uint8Array>, draft?: string): void {
  const file = new AtomicFile(path, draft);
  try {
    for (const part of parts) file.write(part);
    file.commit();
  } finally {
    file.close();
  }
}
