import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MotesError } from '@motes/core';
import { writing } from './disk.js';

// Each process writes a claim of its own and then looks for others, so two can never both win, and
// the claim of a process that was killed can be cleared at once without a race.
const CLAIM = /^\.lock@(?<host>.*)@(?<pid>\d+)@(?<birth>\d*)@\w+$/;
const HEARTBEAT_MILLISECONDS = 20_000;
/** A process on another machine can be judged by its heartbeat alone. */
const SILENT_MILLISECONDS = 300_000;
const TRIES = 4;

const thisHost = (): string => hostname().replace(/[^\w.-]/g, '_');

/** Tells a process from a later one with its number: its start time, "dead" for a zombie, or "" off Linux. */
function birthOf(pid: number): string {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? 'dead' : fields[19];
  } catch {
    return '';
  }
}

function isAlive(path: string, { host, pid, birth }: Record<string, string>): boolean {
  if (host !== thisHost())
    return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < SILENT_MILLISECONDS;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return false;
  }
  return [birth, ''].includes(birthOf(Number(pid)));
}

function findRival(folder: string, own: string): { path: string; host: string; pid: string } | undefined {
  for (const name of readdirSync(folder)) {
    const claim = CLAIM.exec(name)?.groups;
    const path = join(folder, name);
    if (!claim || path === own) continue;
    if (isAlive(path, claim)) return { path, host: claim.host, pid: claim.pid };
    rmSync(path, { force: true });
  }
  return undefined;
}

/** Runs `use` as the only writer of a folder. */
export async function withLock<Result>(folder: string, use: () => Promise<Result>): Promise<Result> {
  const own = join(
    folder,
    `.lock@${thisHost()}@${process.pid}@${birthOf(process.pid)}@${randomBytes(4).toString('hex')}`,
  );
  for (let tries = 1; ; tries++) {
    const rival = writing(folder, () => {
      writeFileSync(own, '');
      return findRival(folder, own);
    });
    if (!rival) break;
    rmSync(own);
    if (tries === TRIES) {
      throw new MotesError('folder-in-use', `${folder} is in use by process ${rival.pid} on ${rival.host}.`, {
        hint: `Wait for it to end, or use another folder. If it has ended, delete ${rival.path}`,
      });
    }
    // Two that start together both step back, each for its own time.
    await sleep(10 + 80 * Math.random());
  }
  const heartbeat = setInterval(() => {
    try {
      utimesSync(own, new Date(), new Date());
    } catch {
      // The next write to the folder reports what is wrong with it.
    }
  }, HEARTBEAT_MILLISECONDS).unref();
  try {
    return await use();
  } finally {
    clearInterval(heartbeat);
    rmSync(own, { force: true });
  }
}
