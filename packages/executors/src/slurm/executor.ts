import { mkdirSync, readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Executor, type ExecutorContext, isMotesError, MotesError } from '@motes/core';
import { resultOf } from '../shared.js';
import { cancelJobs, listJobs, newJobName } from './commands.js';
import { onDisk } from './files.js';
import { Fleet } from './fleet.js';
import { type Answer, type Briefing, Mailbox, pauseAfter, pulseSeconds } from './mailbox.js';
import type { SlurmOptions } from './options.js';
import { ELEMENT_SCRIPT } from './scripts.js';

const MAILBOX = /^motes-[\da-f]{12}$/;
const WORKER_LOG = /^worker-[\d_]+\.log$/;
/** A controller that is restarted is away for some minutes. */
const MOST_OUTAGE_MILLISECONDS = 1_800_000;

/** Removes mailboxes, which ends the workers that still use them, and all else but logs that say something. */
function tidy(folder: string): void {
  try {
    for (const name of readdirSync(folder)) {
      const path = join(folder, name);
      if (MAILBOX.test(name) || name === ELEMENT_SCRIPT.name || (WORKER_LOG.test(name) && statSync(path).size === 0))
        rmSync(path, { recursive: true, force: true, maxRetries: 3 });
    }
    rmdirSync(folder);
  } catch {
    // It holds a log, or a file that a worker has open. The next run tries again.
  }
}

/** Hands tasks to job arrays whose elements live across rounds, since a queue takes far longer than a round. */
export class SlurmExecutor<Task, Result> implements Executor<Task, Result> {
  readonly workers: number;
  cpuSeconds = 0;
  private readonly name = newJobName();
  private readonly mailbox: Mailbox;
  private readonly fleet: Fleet;
  private readonly awaited = new Map<number, (answer: Answer<Result>) => void>();
  /** Aborted by the first failure, or by closing. */
  private readonly life = new AbortController();
  private posted = 0;
  private nextLook?: NodeJS.Timeout;
  private watching: Promise<unknown> = Promise.resolve();

  constructor(private readonly context: ExecutorContext<SlurmOptions>) {
    this.workers = context.workers;
    this.mailbox = new Mailbox(join(context.folder, this.name));
    this.fleet = new Fleet(context, this.name, this.mailbox.path);
  }

  async start(): Promise<this> {
    const { folder, module, setup, options } = this.context;
    try {
      tidy(folder);
      onDisk(folder, () => {
        mkdirSync(this.mailbox.path, { recursive: true });
        this.mailbox.write('setup', { module, setup, patience: options.patience } satisfies Briefing);
        this.mailbox.write('pulse', 0);
      });
      await this.fleet.add(this.workers);
    } catch (error) {
      tidy(folder);
      throw error;
    }
    this.watching = Promise.all([this.pulse(), this.watch()].map((loop) => loop.catch((error) => this.fail(error))));
    return this;
  }

  async run(task: Task, signal?: AbortSignal): Promise<Result> {
    const stop = AbortSignal.any([this.life.signal, ...(signal ? [signal] : [])]);
    stop.throwIfAborted();
    const id = this.posted++;
    onDisk(this.context.folder, () => this.mailbox.post(id, task));
    const answer = await new Promise<Answer<Result>>((resolve, reject) => {
      const abandon = (): void => {
        this.awaited.delete(id);
        reject(stop.reason);
      };
      stop.addEventListener('abort', abandon);
      this.awaited.set(id, (given) => {
        stop.removeEventListener('abort', abandon);
        resolve(given);
      });
      this.lookSoon(performance.now());
    });
    if (!('fault' in answer)) return resultOf(answer);
    throw this.fleet.failure(
      answer.element,
      `failed at a task: ${answer.fault}`,
      'This is a fault in Motes, a model or a plugin.',
    );
  }

  async close(): Promise<void> {
    this.life.abort();
    clearTimeout(this.nextLook);
    // A submission under way must end first, or its jobs would be missed.
    await this.watching;
    await cancelJobs(this.name).catch((error) =>
      this.context.note(`The workers could not be cancelled, and will end by themselves. ${error.message}`),
    );
    tidy(this.context.folder);
  }

  private fail(error: unknown): void {
    // Whatever stops the jobs midway says nothing about the model or the data.
    this.life.abort(
      isMotesError(error) ? new MotesError(error.code, error.message, { ...error.toJSON(), blame: 'system' }) : error,
    );
  }

  private lookSoon(lastEvent: number): void {
    clearTimeout(this.nextLook);
    const look = (): void => {
      try {
        const found = onDisk(this.context.folder, () => this.collect());
        if (this.awaited.size > 0) this.lookSoon(found ? performance.now() : lastEvent);
      } catch (error) {
        this.fail(error);
      }
    };
    this.nextLook = setTimeout(look, pauseAfter(performance.now() - lastEvent));
  }

  /** Delivers answers, and clears what is left of tasks that were abandoned or run twice. */
  private collect(): boolean {
    const before = this.awaited.size;
    for (const letter of this.mailbox.letters()) {
      const deliver = this.awaited.get(letter.id);
      const answer = deliver && letter.answered ? this.mailbox.read<Answer<Result>>(letter.name) : undefined;
      if (answer || !deliver) this.mailbox.discard(letter);
      if (!answer) continue;
      this.awaited.delete(letter.id);
      this.cpuSeconds += answer.cpuSeconds;
      this.fleet.madeProgress();
      deliver?.(answer);
    }
    return this.awaited.size < before;
  }

  private wait(seconds: number): Promise<void> {
    return sleep(1000 * seconds, undefined, { signal: this.life.signal });
  }

  private async pulse(): Promise<never> {
    for (let count = 1; ; count++) {
      await this.wait(pulseSeconds(this.context.options.patience));
      onDisk(this.context.folder, () => this.mailbox.write('pulse', count));
    }
  }

  private async watch(): Promise<never> {
    const { folder, options, note } = this.context;
    let outageBegan: number | undefined;
    for (;;) {
      await this.wait(options.poll);
      try {
        // Listed first, so that Slurm's word on each holder is the newer.
        const letters = onDisk(folder, () => this.mailbox.letters());
        const jobs = await listJobs(this.name);
        this.life.signal.throwIfAborted();
        for (const letter of letters) {
          if (letter.holder && jobs.get(letter.holder)?.state !== 'RUNNING')
            onDisk(folder, () => this.mailbox.release(letter));
        }
        await this.fleet.tend(jobs);
        outageBegan = undefined;
      } catch (error) {
        if (!isMotesError(error) || error.code !== 'slurm-refused') throw error;
        if (outageBegan === undefined) note(`Will try again, since ${error.message}`);
        outageBegan ??= performance.now();
        if (performance.now() - outageBegan > MOST_OUTAGE_MILLISECONDS) throw error;
      }
    }
  }
}
