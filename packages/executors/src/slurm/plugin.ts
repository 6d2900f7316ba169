import type { DetachedJobs, ExecutorPlugin } from '@motes/core';
import { EXECUTOR } from '../shared.js';
import { cancelJobs, describeJob, endingOf, listJobs, newJobName, requireSlurm, submit } from './commands.js';
import { SlurmExecutor } from './executor.js';
import { type SlurmOptions, slurmOptions } from './options.js';
import { COORDINATOR_SCRIPT } from './scripts.js';

const jobs: DetachedJobs<SlurmOptions> = {
  async submit({ command, files, folder, options }) {
    const name = newJobName();
    const id = await submit({
      ...{ name, folder, options, script: COORDINATOR_SCRIPT },
      // Slurm does not requeue a job at its time limit, so the script is warned and does it.
      flags: ['--signal=B:USR1@60'],
      args: [process.cwd(), files.output, files.log, files.exitCode, String(options.restarts), ...command],
    });
    return { id, name };
  },
  async state({ id, name }) {
    const job = (await listJobs(name)).get(id);
    return { active: endingOf(job) === undefined, description: describeJob(job) };
  },
  cancel: ({ name }) => cancelJobs(name),
};

export const slurm: ExecutorPlugin<SlurmOptions> = {
  ...EXECUTOR,
  id: 'slurm',
  summary: 'Runs tasks in job arrays on a Slurm cluster, through a shared run folder',
  options: slurmOptions,
  queued: true,
  check: requireSlurm,
  create: (context) => new SlurmExecutor<never, never>(context).start(),
  jobs,
};
