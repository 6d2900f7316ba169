import { join } from 'node:path';
import { MotesError } from '@motes/core';
import type { Execution, Fit } from '@motes/fit';
import { writeAtomically } from '../folder/disk.js';
import { DERIVED_FILES } from '../folder/layout.js';
import { type OutputOptions, RUN_FORMAT, type Run } from '../folder/run-folder.js';
import { toJson } from '../json.js';
import { writeEnsembles } from './ensembles.js';
import { reportData } from './report.js';

export function checkOutputOptions({ paths }: OutputOptions): void {
  if (paths === undefined || paths === 'all' || (Number.isInteger(paths) && paths >= 0)) return;
  throw new MotesError('bad-setting', `The number of paths cannot be ${paths}.`, {
    hint: 'Give a whole number, or "all".',
  });
}

/** Writes all that follows from the draws, the summary first. Returns any warnings beyond the summary's. */
export async function writeOutputs(
  run: Run,
  fit: Fit,
  options: OutputOptions,
  execution: Execution,
): Promise<string[]> {
  writeAtomically(join(run.folder, DERIVED_FILES.summary), [toJson({ ...fit.summary, format: RUN_FORMAT })]);
  if (fit.draws.length === 0) return [];
  const ensembles = await writeEnsembles(run, fit, options, execution);
  if (options.report ?? true) {
    const [{ renderReport }, data] = await Promise.all([
      import('@motes/report'),
      reportData(run, fit, ensembles, execution),
    ]);
    writeAtomically(join(run.folder, DERIVED_FILES.report), [await renderReport(data)]);
  }
  return ensembles.warnings;
}
