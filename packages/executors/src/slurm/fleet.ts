import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type ExecutorContext, MotesError } from '@motes/core';
import { WORKER_FILE } from '../shared.js';
import { describeJob, endingOf, type Listed, submit } from './commands.js';
import { logExcerpt } from './files.js';
import type { SlurmOptions } from './options.js';
import { ELEMENT_SCRIPT } from './scripts.js';

/** A worker is replaced this often while no task at all is finished. */
const MOST_REPLACEMENTS = 2;
const KEPT = 'What the run has saved is kept, and can be carried on.';

/** The elements of the job arrays that work for one coordinator. Slurm decides where and when they run. */
export class Fleet {
  /** For each element, how many went before it since a task was last finished. */
  private readonly elements = new Map<string, number>();
  private lastWait?: string;

  constructor(
    private readonly context: ExecutorContext<SlurmOptions>,
    private readonly name: string,
    private readonly mailbox: string,
  ) {}

  async add(count: number, replacements = 0): Promise<void> {
    const { folder, options, note } = this.context;
    const array = await submit({
      ...{ name: this.name, folder, options, script: ELEMENT_SCRIPT },
      flags: [`--array=0-${count - 1}`],
      args: [folder, process.execPath, fileURLToPath(WORKER_FILE), this.mailbox],
    });
    for (let index = 0; index < count; index++) this.elements.set(`${array}_${index}`, replacements);
    note(`Submitted ${count === 1 ? 'one worker' : `${count} workers`} to Slurm as job array ${array}.`);
  }

  madeProgress(): void {
    for (const element of this.elements.keys()) this.elements.set(element, 0);
  }

  failure(element: string, what: string, advice: string): MotesError {
    const log = logExcerpt(join(this.context.folder, `worker-${element}.log`));
    return new MotesError('job-failed', `Slurm job ${element} ${what}\n${log}`, {
      hint: `${advice} ${KEPT}`,
      blame: 'system',
    });
  }

  /** Replaces the elements that were interrupted, and throws if the work cannot go on. */
  async tend(jobs: ReadonlyMap<string, Listed>): Promise<void> {
    const lost: string[] = [];
    for (const [element, replacements] of this.elements) {
      const ending = endingOf(jobs.get(element));
      const ended = `ended (${describeJob(jobs.get(element))})`;
      if (ending === 'failed') throw this.failure(element, `${ended}.`, 'If it ran out of memory, raise --memory.');
      if (ending === 'interrupted' && replacements >= MOST_REPLACEMENTS) {
        const what = `${ended}, as did those that it replaced, and none finished a task.`;
        throw this.failure(element, what, 'If a task takes longer than a job may, raise --time.');
      }
      if (ending) this.context.note(`Slurm job ${element} ${ended}.`);
      if (ending === 'interrupted') lost.push(element);
      if (ending === 'cancelled') this.elements.delete(element);
    }
    if (this.elements.size === 0)
      throw new MotesError('job-cancelled', 'All the Slurm jobs were cancelled.', { hint: KEPT, blame: 'system' });
    if (lost.length === 0) return this.tellOfWaiting([...this.elements.keys()].map((element) => jobs.get(element)));
    await this.add(lost.length, 1 + Math.max(...lost.map((element) => this.elements.get(element) ?? 0)));
    for (const element of lost) this.elements.delete(element);
  }

  private tellOfWaiting(jobs: readonly (Listed | undefined)[]): void {
    const wait = jobs.every((job) => job?.state === 'PENDING') ? describeJob(jobs[0]) : undefined;
    if (wait && wait !== this.lastWait) this.context.note(`Waiting for Slurm to start a worker: ${wait}.`);
    this.lastWait = wait;
  }
}
