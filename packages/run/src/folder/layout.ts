import { existsSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { MotesError } from '@motes/core';
import { PARTIAL } from './disk.js';

// Which files of a folder belong to a run. No others are ever replaced or removed.

export const INPUTS = 'inputs';
/** Holds the inputs while a run is being made or removed. */
export const STAGING = '.inputs-new';
export const CHECKPOINT = 'checkpoint.json';
export const ARRAYS_FILE: RegExp = /^checkpoint-[\da-f]{8}\.bin(\.partial)?$/;
/** In `inputs`: all the rows, after an update. */
export const UPDATED_DATA: RegExp = /^data-\d+\.csv(\.partial)?$/;

/** The files that are worked out from the draws. */
export const DERIVED_FILES = {
  summary: 'summary.json',
  paths: 'paths.csv',
  predictive: 'predictive.csv',
  report: 'report.html',
} as const;

/** A table of a family of models. */
export const TABLE_FILE: RegExp = /^derived-[a-z-]+\.csv$/;
const CHAIN_FILE = /^((chain|weighted)-\d+\.csv|(noise|latent)-\d+\.bin)$/;
const FORECAST_FILE = /^forecast(-paths|-.+=[-\d.e_]+(-paths)?)?\.csv$/;
const INPUT_FILE = /^(run\.json|data\.csv|model\.motes|module-\d+-.+|\.DS_Store)$/;

/** Whether a fit writes a file of this name. */
export function isFitFile(name: string): boolean {
  const whole = name.endsWith(PARTIAL) ? name.slice(0, -PARTIAL.length) : name;
  return (
    [CHECKPOINT, ...Object.values<string>(DERIVED_FILES)].includes(whole) ||
    CHAIN_FILE.test(whole) ||
    TABLE_FILE.test(whole) ||
    ARRAYS_FILE.test(whole)
  );
}

export const holdsRun = (folder: string): boolean => existsSync(join(folder, INPUTS, 'run.json'));

export const holdsChains = (folder: string): boolean => readdirSync(folder).some(isChainFile);

export function removeFiles(folder: string, goes: (name: string) => boolean): void {
  for (const name of readdirSync(folder).filter(goes)) rmSync(join(folder, name));
}

export const isChainFile = (name: string): boolean => CHAIN_FILE.test(name);

export function removeRun(folder: string): void {
  const staging = join(folder, STAGING);
  if (holdsRun(folder)) {
    rmSync(staging, { recursive: true, force: true });
    // The run ends in one step, so that a kill cannot leave it with some files missing.
    renameSync(join(folder, INPUTS), staging);
    removeFiles(folder, (name) => FORECAST_FILE.test(name));
  }
  removeFiles(folder, isFitFile);
  // Last, because it shows that files left by a kill were a run's.
  rmSync(staging, { recursive: true, force: true });
}

/** Refuses a folder in which a new run would replace something, or clears the run that is there if told to. */
export function makeRoom(folder: string, overwrite: boolean): void {
  const names = readdirSync(folder);
  const isRun = holdsRun(folder);
  const [taken] = names.filter(isFitFile);
  if (!overwrite && (isRun || (taken && names.includes(STAGING)))) {
    throw new MotesError('folder-taken', `${folder} already holds ${isRun ? 'a run' : 'part of a run'}.`, {
      hint: `Choose another folder with --out, ${isRun ? 'carry the run on with "motes resume", ' : ''}or replace it with --overwrite.`,
    });
  }
  const [foreign] = isRun
    ? readdirSync(join(folder, INPUTS))
        .filter((name) => !INPUT_FILE.test(name) && !UPDATED_DATA.test(name))
        .map((name) => join(INPUTS, name))
    : names.filter((name) => name === INPUTS || (name === taken && !names.includes(STAGING)));
  if (foreign) {
    throw new MotesError('folder-taken', `${join(folder, foreign)} is in the way, and is not part of a run.`, {
      hint: 'Move it, or choose another folder with --out.',
    });
  }
  removeRun(folder);
}
