import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import {
  type DetachedJobs,
  type ExecutorPlugin,
  isMotesError,
  type Job,
  type JobRequest,
  type JobState,
  MotesError,
} from '@motes/core';
import { damaged, writeAtomically, writing } from './folder/disk.js';
import type { ModelSpec } from './model-spec.js';
import { loadRegistry } from './plugins.js';

/** Ends a command whose work was left to a job. */
export class Detached extends Error {
  constructor(
    readonly folder: string,
    readonly job: Job,
  ) {
    super(`The work in ${folder} was left to job ${job.id}.`);
  }
}

/** The file `job.json`. */
interface JobRecord {
  readonly executor: string;
  /** The modules that supply the executor, unless it is built in. */
  readonly plugins: readonly string[];
  readonly job: Job;
}

export const jobsFolder = (folder: string): string => resolve(folder, 'motes-jobs');

const recordPath = (folder: string): string => join(jobsFolder(folder), 'job.json');

const jobFiles = (folder: string): JobRequest<unknown>['files'] => ({
  output: join(jobsFolder(folder), 'output.txt'),
  log: join(jobsFolder(folder), 'coordinator.log'),
  exitCode: join(jobsFolder(folder), 'exit-code'),
});

/** What a job printed must not be collected once later work has outdated it. */
export function forgetJob(folder: string): void {
  writing(folder, () => {
    for (const path of [recordPath(folder), ...Object.values(jobFiles(folder))]) rmSync(path, { force: true });
  });
}

export async function submitJob(
  { folder, spec }: { readonly folder: string; readonly spec: ModelSpec },
  plugin: ExecutorPlugin,
  options: unknown,
  command: readonly string[],
): Promise<Job> {
  const jobs = plugin.jobs as DetachedJobs<unknown>;
  const home = jobsFolder(folder);
  const made = writing(folder, () => mkdirSync(home, { recursive: true }));
  const job = await jobs.submit({ command, folder: home, files: jobFiles(folder), options }).catch((error) => {
    if (made) rmSync(home, { recursive: true, force: true });
    throw error;
  });
  const plugins = plugin.package === '@motes/executors' ? [] : spec.plugins.map(({ path }) => path);
  writeAtomically(recordPath(folder), [JSON.stringify({ executor: plugin.id, plugins, job } satisfies JobRecord)]);
  return job;
}

function readRecord(folder: string): JobRecord {
  if (!existsSync(recordPath(folder))) {
    throw new MotesError('no-job', `No detached job works in ${folder}.`, {
      hint: 'Give a folder whose last command had --detach.',
    });
  }
  try {
    const record: JobRecord = JSON.parse(readFileSync(recordPath(folder), 'utf8'));
    if ([record.executor, record.job.id, record.job.name, ...record.plugins].every((part) => typeof part === 'string'))
      return record;
  } catch {
    // Unreadable and malformed come to the same.
  }
  throw damaged(recordPath(folder));
}

/** A job that was left a run, as a later command finds it. */
export interface DetachedJob {
  readonly id: string;
  readonly logPath: string;
  /** Asks the scheduler, unless the job has left its exit code. */
  state(): Promise<JobState>;
  /** Undefined unless the command has ended of itself. */
  exitCode(): number | undefined;
  output(): string;
  log(): string;
  cancel(): Promise<void>;
}

export async function openJob(folder: string): Promise<DetachedJob> {
  const { executor, plugins, job } = readRecord(folder);
  const { jobs } = (await loadRegistry(plugins)).get('executor', executor);
  if (!jobs) throw damaged(recordPath(folder));
  const files = jobFiles(folder);
  // A listing makes NFS ask its server for files that it has not seen.
  const read = (path: string): string =>
    readdirSync(jobsFolder(folder)).some((name) => join(jobsFolder(folder), name) === path)
      ? readFileSync(path, 'utf8')
      : '';
  const exitCode = (): number | undefined =>
    /^\d+$/m.test(read(files.exitCode)) ? Number(read(files.exitCode)) : undefined;
  return {
    id: job.id,
    logPath: files.log,
    state: async () => (exitCode() === undefined ? jobs.state(job) : { active: false, description: 'ENDED' }),
    exitCode,
    output: () => read(files.output),
    log: () => read(files.log),
    cancel: () => jobs.cancel(job),
  };
}

/** A job that waits in a queue holds no lock, so this stands in for one. */
export async function requireNoJob(folder: string): Promise<void> {
  if (!existsSync(recordPath(folder))) return;
  const job = await openJob(folder);
  const state = await job.state().catch((error) => {
    // The folder has been copied to a machine that has no such scheduler.
    if (isMotesError(error) && error.blame === 'input') return undefined;
    throw error;
  });
  if (!state?.active) return;
  throw new MotesError('folder-in-use', `${folder} is in use by job ${job.id}, which is ${state.description}.`, {
    hint: 'Wait for it with "motes collect", or end it with "motes cancel".',
  });
}
