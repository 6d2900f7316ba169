import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MotesError } from '@motes/core';
import type { BacktestSettings, FinishedOrigin } from '@motes/fit';
import { damaged, PARTIAL, writeAtomically } from '../folder/disk.js';
import { holdsRun, removeFiles } from '../folder/layout.js';
import { decodePlainData, encodePlainData } from '../folder/plain-data.js';
import type { LoadedProblem } from '../load-problem.js';
import { modulesOf } from '../model-spec.js';

const IDENTITY = 'backtest.json';
const ORIGIN_FILE = /^\.origin-\d+\.json$/;

export const BACKTEST_FILES = {
  summary: 'summary.json',
  origins: 'origins.csv',
  scores: 'scores.csv',
  means: 'means.csv',
  hub: 'hub.csv',
  report: 'report.html',
} as const;

/** What tells one backtest from another. */
interface Identity {
  readonly seed: string;
  /** A digest of the model and the data. */
  readonly inputs: string;
  readonly settings: Omit<BacktestSettings, 'seed'>;
}

export function identityOf({ spec, series }: LoadedProblem, settings: Identity['settings'], seed: string): Identity {
  const source = spec.source.kind === 'module' ? undefined : spec.source;
  const modules = modulesOf(spec).map(({ sha256 }) => sha256);
  const inputs = encodePlainData([source, modules, { ...spec.settings, file: undefined }, series]);
  return { seed, inputs: createHash('sha256').update(inputs).digest('hex'), settings };
}

function read(path: string): unknown {
  try {
    return decodePlainData(readFileSync(path, 'utf8')) ?? {};
  } catch {
    throw damaged(path);
  }
}

export const holdsBacktest = (folder: string): boolean => existsSync(join(folder, IDENTITY));

export const savedIdentity = (folder: string): Identity => read(join(folder, IDENTITY)) as Identity;

function isOwn(name: string): boolean {
  const whole = name.endsWith(PARTIAL) ? name.slice(0, -PARTIAL.length) : name;
  return ORIGIN_FILE.test(whole) || Object.values<string>(BACKTEST_FILES).includes(whole);
}

function difference(saved: Identity, given: Identity): string | undefined {
  if (saved.inputs !== given.inputs) return 'another model or other data';
  const [before, now] = [saved, given].map(({ seed, settings }): Record<string, unknown> => ({ seed, ...settings }));
  const keys = Object.keys({ ...before, ...now });
  const changed = keys.filter((key) => JSON.stringify(before[key]) !== JSON.stringify(now[key]));
  return changed.length > 0 ? `other settings (${changed.join(', ')})` : undefined;
}

/** Readies a locked folder, and returns the origins that the same backtest has already finished there. */
export function openBacktest(folder: string, identity: Identity, overwrite: boolean): FinishedOrigin[] {
  const names = readdirSync(folder);
  if (holdsRun(folder) || (!holdsBacktest(folder) && names.some(isOwn))) {
    const what = holdsRun(folder) ? 'a fit' : `${names.find(isOwn)}, which is not part of a backtest`;
    throw new MotesError('folder-taken', `${folder} holds ${what}.`, { hint: 'Choose another folder with --out.' });
  }
  if (holdsBacktest(folder) && !overwrite) {
    const other = difference(savedIdentity(folder), identity);
    if (!other)
      return names.filter((name) => ORIGIN_FILE.test(name)).map((name) => read(join(folder, name)) as FinishedOrigin);
    throw new MotesError('folder-taken', `${folder} holds a backtest with ${other}.`, {
      hint: 'Give the same command as before to carry it on, choose another folder with --out, or replace it with --overwrite.',
    });
  }
  removeFiles(folder, isOwn);
  writeAtomically(join(folder, IDENTITY), [encodePlainData(identity)]);
  return [];
}

export function saveOrigin(folder: string, origin: FinishedOrigin): void {
  writeAtomically(join(folder, `.origin-${origin.index + 1}.json`), [encodePlainData(origin)]);
}
