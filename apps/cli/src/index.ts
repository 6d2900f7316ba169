import { createRequire } from 'node:module';
import { formatError, isMotesError } from '@motes/core';
import { Command, CommanderError } from 'commander';
import { addAfter } from './commands/after.js';
import { addExploring } from './commands/exploring.js';
import { addFitting } from './commands/fitting.js';
import { Exit, isAbort, type Outcome } from './exit.js';
import { printable } from './print/text.js';

function explain(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? Exit.done : Exit.badInput;
  if (isMotesError(error)) {
    process.stderr.write(`${formatError(error)}\n`);
    return error.blame === 'input' ? Exit.badInput : Exit.failed;
  }
  const { message = String(error), stack } = (error ?? {}) as Partial<Error>;
  const detail = process.env.MOTES_DEBUG
    ? stack
    : '  hint: This is a fault in Motes or in a plugin. Set MOTES_DEBUG=1 to see where.';
  process.stderr.write(isAbort(error) ? 'Stopped.\n' : printable(`error: ${message}\n${detail}\n`));
  return Exit.failed;
}

/** Runs the command line, and returns its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may close the pipe when it has enough.
    if (error.code !== 'EPIPE') process.stderr.write(`error: Cannot write the output: ${error.message}\n`);
    process.exit(error.code === 'EPIPE' ? Exit.done : Exit.failed);
  });
  const outcome: Outcome = { code: Exit.done };
  const program = new Command('motes')
    .description('Exact Bayesian inference for stochastic models')
    .version(createRequire(import.meta.url)('../package.json').version)
    .showHelpAfterError('  hint: Add --help to see what the command takes.')
    .exitOverride();
  addFitting(program, outcome);
  addExploring(program);
  addAfter(program);
  try {
    await program.parseAsync(args, { from: 'user' });
    return outcome.code;
  } catch (error) {
    return explain(error);
  }
}
