import { MotesError } from '@motes/core';
import {
  copyExample,
  type FittedRun,
  fitToFolder,
  loadRegistry,
  type RunControl,
  resumeRun,
  toJson,
  updateRun,
} from '@motes/run';
import type { Command } from 'commander';
import { filled, positive } from '../arguments.js';
import { Exit, interruptible, isAbort, type Outcome } from '../exit.js';
import {
  type Flags,
  fitFlags,
  jsonFlag,
  pathsFlag,
  requestOf,
  runFlags,
  tableFlags,
  tableOf,
  workersFlag,
} from '../flags.js';
import { ProgressLine } from '../print/progress.js';
import { summaryText } from '../print/summary.js';
import { note, print, quoted, table, warnAll } from '../print/text.js';

function nextStep({ summary, folder }: FittedRun): string | undefined {
  if (summary.stoppedBy === 'time') return `Carry on with: motes resume ${quoted(folder)}`;
  if (summary.stoppedBy !== 'iterations') return undefined;
  return `To run for longer: motes resume ${quoted(folder)} --max-iterations ${4 * summary.iterations}`;
}

/** Runs a fit with progress and Ctrl-C, and prints how it ended. */
async function present(
  flags: Flags,
  outcome: Outcome,
  start: (control: RunControl) => Promise<FittedRun>,
): Promise<void> {
  const line = new ProgressLine();
  let folder: string | undefined;
  try {
    const run = await interruptible((signal) =>
      start({
        signal,
        // Commander fills in true, which would override what a resumed run was told before.
        report: flags.report === false ? false : undefined,
        onProgress: flags.quiet ? undefined : (progress) => line.show(progress),
        onStart(path) {
          folder = path;
        },
        onSampled({ summary }) {
          line.clear();
          if (!flags.json) print(summaryText(summary));
        },
      }),
    );
    if (flags.json) print(toJson({ ...run.summary, folder: run.folder }));
    else print(`Saved in ${run.folder}${run.report ? `; see ${run.report}` : ''}\n`);
    warnAll([...run.summary.warnings, ...run.notes]);
    const advice = nextStep(run);
    if (flags.json && !run.summary.converged) note(run.summary.verdict);
    if (advice) note(advice);
    outcome.code = run.summary.converged ? Exit.done : Exit.notConverged;
  } catch (error) {
    line.clear();
    if (!isAbort(error) || !folder) throw error;
    note(`Stopped, with nothing lost. Carry on with: motes resume ${quoted(folder)}`);
    outcome.code = Exit.notConverged;
  }
}

async function listExamples({ plugin, json }: Flags): Promise<void> {
  const examples = (await loadRegistry(plugin)).list('example').map(({ id, summary }) => ({ id, summary }));
  print(
    json
      ? toJson(examples)
      : table(
          examples.map(({ id, summary }) => [id, summary]),
          2,
        ),
  );
}

export function addFitting(program: Command, outcome: Outcome): void {
  const fit = (model: string, data: string | undefined, flags: Flags): Promise<void> =>
    present(flags, outcome, (control) => fitToFolder({ ...requestOf(model, data, flags, note), ...control }));

  tableFlags(fitFlags(program.command('fit')))
    .description('tune, sample until the chains have converged, and save the run')
    .argument('<model>', 'a model file or a registered id')
    .argument('<data>', 'a table: CSV, TSV, JSON or xlsx')
    .action(fit);

  fitFlags(program.command('example'))
    .description('list the examples, fit one, or copy one out')
    .argument('[name]')
    .option('--copy <folder>', "write the example's model and data there, and fit nothing", filled('--copy'))
    .action(async (name: string | undefined, flags: Flags & { copy?: string }) => {
      if (name === undefined && flags.copy !== undefined) {
        throw new MotesError('bad-argument', '--copy needs the name of an example.', {
          hint: 'Write: motes example NAME --copy FOLDER. "motes example" lists the names.',
        });
      }
      if (name === undefined) return listExamples(flags);
      if (flags.copy === undefined) return fit(name, undefined, flags);
      const files = await copyExample(name, flags.copy, flags.plugin);
      return print(
        flags.json ? toJson(files) : `Fit the copy with: motes fit ${quoted(files.model)} ${quoted(files.data)}\n`,
      );
    });

  workersFlag(runFlags(program.command('resume')))
    .description('carry on a run that was stopped, or extend a finished one')
    .argument('<folder>')
    .action((folder: string, flags: Flags) =>
      present(flags, outcome, (control) => resumeRun(folder, { ...flags, ...control })),
    );

  tableFlags(workersFlag(jsonFlag(pathsFlag(program.command('update')))))
    .description('carry a run of storvik, liu-west or smc2 forward over new rows of data')
    .argument('<folder>')
    .argument('<data>', 'a table of the new rows, or of all rows')
    .option(
      '--max-seconds <n>',
      'stop after this long; the run can be resumed (default: 3600)',
      positive('--max-seconds'),
    )
    .option('--no-report', 'write no report.html')
    .option('--quiet', 'show no progress')
    .action((folder: string, data: string, flags: Flags) =>
      present(flags, outcome, (control) =>
        updateRun(folder, data, { ...flags, table: tableOf(flags, note), ...control }),
      ),
    );
}
