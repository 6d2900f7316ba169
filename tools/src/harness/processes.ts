import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import type { FitSummary } from '@motes/fit';
import { inRepository } from './paths.js';

export const MOTES: string = inRepository('apps/cli/bin/motes.js');
const NOT_CONVERGED = 3;

export interface Finished {
  readonly stdout: string;
  readonly milliseconds: number;
  /** What the process wrote to descriptor 3. */
  readonly aside: string;
}

/** Runs plain Node, without tsx unless `args` asks for it. */
export async function node(args: readonly string[], goodCodes: readonly number[] = [0]): Promise<Finished> {
  const began = performance.now();
  const child = spawn(process.execPath, args, {
    cwd: inRepository('tools'),
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  const [[code], stdout, stderr, aside] = await Promise.all([
    once(child, 'close'),
    ...child.stdio.slice(1).map((stream) => text(stream as Readable)),
  ]);
  if (!goodCodes.includes(code)) throw new Error(`A process ended with code ${code}: ${stderr.trim()}`);
  return { stdout, aside, milliseconds: performance.now() - began };
}

export interface Usage {
  /** Of the whole process, all threads included. */
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
}

// On Linux maxRSS starts at the size of the parent process, which would hide growth. VmHWM starts afresh.
const USAGE_PROBE = `
const fs = process.getBuiltinModule('fs');
if (process.getBuiltinModule('worker_threads').isMainThread) process.on('exit', () => {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const peak = process.platform === 'linux' ? /VmHWM:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1] : maxRSS;
  fs.writeSync(3, JSON.stringify({ cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakMegabytes: peak / 1024 }));
});`;

/** Runs the built command line with `--json`, and says what it used. */
export async function motes<Result>(args: readonly (string | number)[]): Promise<Usage & { readonly result: Result }> {
  const probe = `data:text/javascript,${encodeURIComponent(USAGE_PROBE)}`;
  const { stdout, aside } = await node(['--import', probe, MOTES, ...args.map(String), '--json'], [0, NOT_CONVERGED]);
  return { ...(JSON.parse(aside) as Usage), result: JSON.parse(stdout) };
}

/** Runs `motes fit` into `folder`, replacing any run that is there. */
export function motesFit(
  folder: string,
  args: readonly (string | number)[],
): Promise<Usage & { readonly result: FitSummary }> {
  return motes(['fit', ...args, '--out', folder, '--overwrite', '--quiet']);
}
