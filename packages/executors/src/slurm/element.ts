import { setTimeout as sleep } from 'node:timers/promises';
import { isMotesError } from '@motes/core';
import type { Reply } from '../shared.js';
import { threadExecutor } from '../threads.js';
import { unlessGone } from './files.js';
import { type Briefing, Mailbox, pauseAfter, pulseSeconds } from './mailbox.js';

/** Ends when the coordinator's pulse has stood still for too long. It is a count, since machines' clocks differ. */
async function silence(mailbox: Mailbox, patience: number): Promise<void> {
  let [last, changedAt] = [mailbox.read<number>('pulse'), performance.now()];
  // An element that starts after another gave up need not wait again.
  if (last === mailbox.read<number>('last-pulse')) return;
  while (performance.now() - changedAt < 1000 * patience) {
    await sleep(1000 * pulseSeconds(patience));
    // This throws once the mailbox is gone.
    mailbox.letters();
    const pulse = mailbox.read<number>('pulse') ?? last;
    if (pulse !== last) [last, changedAt] = [pulse, performance.now()];
  }
  console.error(`The coordinator has been silent for ${patience} s, so this worker ends.`);
  mailbox.write('last-pulse', last);
}

function replyTo(error: unknown): Reply<never> | { fault: string } {
  if (isMotesError(error)) return { error: error.toJSON() };
  console.error(error);
  return { fault: String((error as Error)?.message ?? error) };
}

async function work(mailbox: Mailbox, briefing: Briefing, element: string): Promise<never> {
  // On a thread, a long task cannot keep this process from noticing that it is no longer needed.
  const thread = await threadExecutor(briefing, 1);
  let [busyAt, counted] = [performance.now(), 0];
  for (;;) {
    const taken = mailbox.take(element);
    if (!taken) {
      await sleep(pauseAfter(performance.now() - busyAt));
      continue;
    }
    const reply = await thread.run(taken.task).then((result) => ({ result }), replyTo);
    const { user, system } = process.cpuUsage();
    mailbox.answer(taken.letter, { ...reply, element, cpuSeconds: (user + system - counted) / 1e6 });
    [busyAt, counted] = [performance.now(), user + system];
  }
}

/** The life of one element of a job array: it runs tasks until the mailbox or the coordinator is gone. */
export async function serveMailbox(path: string, element: string): Promise<never> {
  const mailbox = new Mailbox(path);
  try {
    const briefing = mailbox.read<Briefing>('setup');
    if (briefing) await Promise.race([silence(mailbox, briefing.patience), work(mailbox, briefing, element)]);
  } catch (error) {
    if (unlessGone(() => mailbox.letters())) throw error;
  }
  process.exit(0);
}
