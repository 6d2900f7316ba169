import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { MotesError } from '@motes/core';
import { onDisk, writeWhole } from './files.js';
import { resourceFlags, type SlurmOptions } from './options.js';
import type { Script } from './scripts.js';

const PROGRAMS = ['sbatch', 'squeue', 'scancel'] as const;

/** Settings that would hide our jobs from us, or make a command wait. */
const UNWANTED = /^(SQUEUE_|SCANCEL_|(SBATCH_(WAIT|ARRAY_INX|NO_REQUEUE|SIGNAL)|SLURM_RESTART_COUNT)$)/;

export function requireSlurm(): void {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const missing = PROGRAMS.find((program) => !folders.some((folder) => existsSync(join(folder, program))));
  if (!missing) return;
  throw new MotesError('no-slurm', `Slurm's ${missing} is not on the PATH.`, {
    hint: 'Run this on a login node of the cluster, perhaps after "module load slurm". To work on this machine, leave out --executor.',
  });
}

async function call(program: (typeof PROGRAMS)[number], args: readonly string[]): Promise<string> {
  requireSlurm();
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !UNWANTED.test(name)));
  // In a group of its own, Ctrl-C cannot end sbatch between the submission and its answer.
  const child = spawn(program, args, { env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const [output, complaint, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  if (code === 0) return output;
  const refused = program === 'sbatch' && !/unable to contact|timed out/i.test(complaint);
  throw new MotesError('slurm-refused', `${program} failed:\n${complaint.trim()}`, {
    hint: refused
      ? 'Check --partition, --time and --memory against what "sinfo" lists, and whether the cluster wants an account.'
      : 'Check that the cluster is up, with "sinfo", and try again.',
    blame: refused ? 'input' : 'system',
  });
}

/** Jobs are found by a name that no others have. An id may be unknown yet, forgotten, or given out again. */
export const newJobName = (): string => `motes-${randomBytes(6).toString('hex')}`;

const ownJobs = (name: string): string[] => [`--name=${name}`, `--user=${process.getuid?.()}`];

export interface Submission {
  readonly name: string;
  /** Where the script is kept. */
  readonly folder: string;
  readonly options: SlurmOptions;
  readonly flags: readonly string[];
  readonly script: Script;
  readonly args: readonly string[];
}

/** Returns the id of the job or the array. */
export async function submit({ name, folder, options, flags, script, args }: Submission): Promise<string> {
  const path = join(folder, script.name);
  onDisk(folder, () => {
    mkdirSync(folder, { recursive: true });
    writeWhole(path, script.text);
  });
  const answer = await call('sbatch', [
    ...['--parsable', `--job-name=${name}`, '--ntasks=1', '--requeue', '--export=ALL'],
    ...['--output=/dev/null', '--error=/dev/null', ...resourceFlags(options), ...flags, path, ...args],
  ]);
  const id = /^(\d+)(;.*)?$/m.exec(answer)?.[1];
  if (id) return id;
  throw new MotesError('slurm-refused', `sbatch answered "${answer.trim()}", and gave no job id.`, {
    hint: 'Check that sbatch is Slurm\'s own, or a wrapper that passes on "--parsable".',
    blame: 'system',
  });
}

export interface Listed {
  readonly state: string;
  readonly reason: string;
}

/** The jobs of a name by id, with each element of an array apart. Slurm forgets a job some minutes after its end. */
export async function listJobs(name: string): Promise<Map<string, Listed>> {
  const flags = ['--all', '--array', '--states=all', '--noheader', '--format=%i %T %r'];
  const lines = (await call('squeue', [...ownJobs(name), ...flags])).matchAll(/^([\d_]+) (\S+) ?(.*)$/gm);
  return new Map([...lines].map(([, id, state, reason]) => [id, { state, reason }]));
}

export async function cancelJobs(name: string): Promise<void> {
  await call('scancel', ['--quiet', ...ownJobs(name)]);
}

export type Ending = 'interrupted' | 'cancelled' | 'failed';

const ENDINGS: Readonly<Record<string, Ending>> = {
  BOOT_FAIL: 'interrupted',
  COMPLETED: 'interrupted',
  NODE_FAIL: 'interrupted',
  PREEMPTED: 'interrupted',
  TIMEOUT: 'interrupted',
  CANCELLED: 'cancelled',
  DEADLINE: 'failed',
  FAILED: 'failed',
  OUT_OF_MEMORY: 'failed',
};

/** Undefined while a job runs, or is yet to. */
export const endingOf = (job: Listed | undefined): Ending | undefined => (job ? ENDINGS[job.state] : 'interrupted');

export function describeJob(job: Listed | undefined): string {
  if (!job) return 'no longer listed';
  return job.state === 'PENDING' && job.reason !== 'None' ? `${job.state} (${job.reason})` : job.state;
}
