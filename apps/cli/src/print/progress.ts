import type { Progress } from '@motes/fit';
import { duration } from './text.js';

const STAGES: Readonly<Record<Progress['stage'], string>> = {
  search: 'Finding a start',
  warmup: 'Warming up',
  sampling: 'Sampling',
  populations: 'Running the populations',
  pipeline: 'Starting',
};

function describe({
  stage,
  activity,
  iterations,
  share,
  particles,
  ess,
  rhat,
  seconds,
  secondsLeft,
}: Progress): string {
  return [
    activity ?? STAGES[stage],
    share === undefined ? stage !== 'search' && `iteration ${iterations}` : `${Math.floor(100 * share)}%`,
    particles && `${particles} particles`,
    ess !== undefined && `ESS ${Math.floor(ess)}, R-hat ${rhat?.toFixed(3)}`,
    duration(seconds),
    secondsLeft !== undefined && `about ${duration(secondsLeft)} remaining`,
  ]
    .filter(Boolean)
    .join(' | ');
}

/** Progress on standard error: one changing line on a terminal, and ever rarer lines in a log. */
export class ProgressLine {
  private last?: Progress;
  private showing = false;

  show(progress: Progress): void {
    const { stderr } = process;
    if (stderr.isTTY) {
      stderr.write(`\r\x1b[K${describe(progress).slice(0, (stderr.columns || 100) - 1)}`);
      this.showing = true;
      return;
    }
    const { last } = this;
    if (
      last?.stage === progress.stage &&
      last.activity === progress.activity &&
      progress.seconds - last.seconds < Math.min(60, 2 + progress.seconds / 5)
    )
      return;
    stderr.write(`${describe(progress)}\n`);
    this.last = progress;
  }

  clear(): void {
    if (this.showing) process.stderr.write('\r\x1b[K');
    this.showing = false;
  }
}
