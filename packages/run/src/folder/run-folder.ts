import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { MotesError, type Series } from '@motes/core';
import { type Checkpoint, Draws, type Problem } from '@motes/fit';
import { parseSeries, seriesToCsv } from '@motes/io';
import { type ModelSpec, reloadModel } from '../model-spec.js';
import { type Extent, readChainFiles } from './chain-files.js';
import { PARTIAL, syncFolder, writeAtomically, writing } from './disk.js';
import { decodePlainData, encodePlainData } from './plain-data.js';
import { packageVersions } from './versions.js';

/** The version of the folder's layout. Every later release must open every earlier one. */
export const RUN_FORMAT = 1;

/** What to write besides the draws and the summary. */
export interface OutputOptions {
  /** How many draws get their latent path saved; 0 for none. Default 200, or fewer for a very large model. */
  readonly paths?: number | 'all';
  /** Default true. */
  readonly report?: boolean;
}

/** `inputs/run.json`. It never changes. */
interface Manifest {
  readonly format: number;
  readonly packages: Readonly<Record<string, string>>;
  readonly node: string;
  /** Model text is left out, and is in `model.motes`. */
  readonly spec: ModelSpec;
  readonly dataName: string;
  /** CRC-32 of the model text and the data, which must not be edited under the draws. */
  readonly checksums: Readonly<Record<string, number>>;
  readonly first: Checkpoint;
  readonly outputs: OutputOptions;
}

export interface SavedCheckpoint extends Checkpoint {
  readonly extents: readonly Extent[];
}

/** A run in a folder, as of its last checkpoint. */
export interface Run extends Problem {
  readonly folder: string;
  readonly spec: ModelSpec;
  readonly dataName: string;
  readonly outputs: OutputOptions;
  readonly packages: Readonly<Record<string, string>>;
  readonly checkpoint: SavedCheckpoint;
  readonly draws: Draws;
}

/** The files that are worked out from the draws. */
export const DERIVED_FILES = {
  summary: 'summary.json',
  paths: 'paths.csv',
  predictive: 'predictive.csv',
  report: 'report.html',
} as const;

const INPUTS = 'inputs';
const STAGING = '.inputs-new';
const CHECKPOINT = 'checkpoint.json';

function isRunFile(name: string): boolean {
  const whole = name.endsWith(PARTIAL) ? name.slice(0, -PARTIAL.length) : name;
  const named: string[] = [CHECKPOINT, 'forecast.csv', 'forecast-paths.csv', ...Object.values(DERIVED_FILES)];
  return named.includes(whole) || /^(chain-\d+\.csv|noise-\d+\.bin)$/.test(whole);
}

export const holdsRun = (folder: string): boolean => existsSync(join(folder, INPUTS, 'run.json'));

/** Refuses a folder in which a new run would replace something, or clears it if told to. Other files are never touched. */
function makeRoom(folder: string, overwrite: boolean): void {
  const names = readdirSync(folder);
  if (names.includes(INPUTS) && !holdsRun(folder)) {
    throw new MotesError('folder-taken', `${folder} has a folder "${INPUTS}" that is not part of a run.`, {
      hint: 'Choose another folder with --out.',
    });
  }
  const taken = names.filter(isRunFile);
  if (!overwrite && (holdsRun(folder) || taken.length > 0)) {
    throw new MotesError('folder-taken', `${folder} already holds ${holdsRun(folder) ? 'a run' : taken[0]}.`, {
      hint: `Choose another folder with --out, ${holdsRun(folder) ? `carry the run on with "motes resume ${folder}", ` : ''}or replace it with --overwrite.`,
    });
  }
  const staging = join(folder, STAGING);
  rmSync(staging, { recursive: true, force: true });
  // The old run ends in one step, so that a kill cannot leave it with some files missing.
  if (holdsRun(folder)) renameSync(join(folder, INPUTS), staging);
  for (const name of [STAGING, ...taken]) rmSync(join(folder, name), { recursive: name === STAGING, force: true });
}

/** Starts a run in a folder that the caller has locked. The run comes into being in one rename. */
export function createRun(
  folder: string,
  { spec, model, series, registry, dataName }: Problem & Pick<Run, 'spec' | 'dataName'>,
  first: Checkpoint,
  outputs: OutputOptions,
  overwrite: boolean,
): Run {
  const { source } = spec;
  const texts = {
    'data.csv': seriesToCsv(model.schema, series),
    ...(source.kind === 'text' && { 'model.motes': source.text }),
  };
  const manifest: Manifest = {
    format: RUN_FORMAT,
    packages: packageVersions(),
    node: process.version,
    spec: source.kind === 'text' ? { ...spec, source: { kind: 'text', text: '' } } : spec,
    dataName,
    checksums: Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, crc32(text)])),
    first,
    outputs,
  };
  const staging = join(folder, STAGING);
  const files = Object.entries({ ...texts, 'run.json': encodePlainData(manifest) });
  writing(folder, () => {
    makeRoom(folder, overwrite);
    mkdirSync(staging);
    for (const [name, text] of files) writeAtomically(join(staging, name), [text]);
    for (const [k, { path }] of [...(source.kind === 'module' ? [source.file] : []), ...spec.plugins].entries()) {
      copyFileSync(path, join(staging, `module-${k + 1}-${basename(path)}`));
    }
    renameSync(staging, join(folder, INPUTS));
    syncFolder(folder);
  });
  const draws = new Draws(model, first.plan.chains);
  return {
    folder,
    spec,
    model,
    series,
    registry,
    dataName,
    outputs,
    packages: manifest.packages,
    checkpoint: { ...first, extents: [] },
    draws,
  };
}

export function saveCheckpoint(folder: string, checkpoint: SavedCheckpoint): void {
  const text = encodePlainData(checkpoint);
  writeAtomically(join(folder, CHECKPOINT), [`{"crc32": ${crc32(text)}, "checkpoint":\n`, text, '}\n']);
}

function damaged(path: string): MotesError {
  return new MotesError('damaged-run', `${path} is missing, or is not as the run wrote it.`, {
    hint: 'Restore it from a copy. To change the model or the data, start a new fit.',
  });
}

function readPart<Part>(path: string, parse: (text: string) => Part | false): Part {
  try {
    const part = parse(readFileSync(path, 'utf8'));
    if (part !== false) return part;
  } catch {
    // Unreadable and malformed come to the same.
  }
  throw damaged(path);
}

export function requireRun(folder: string): void {
  if (holdsRun(folder)) return;
  throw new MotesError(
    'no-run',
    existsSync(folder) ? `${folder} does not hold a run.` : `There is no folder ${folder}.`,
    {
      hint: 'Give the folder that "motes fit" wrote. A fit that was stopped before it had saved its inputs must be started again.',
    },
  );
}

function readManifest(folder: string): Manifest {
  requireRun(folder);
  const path = join(folder, INPUTS, 'run.json');
  const manifest = readPart(path, (text) => (decodePlainData(text) as Manifest | null) ?? false);
  if (manifest.format > RUN_FORMAT) {
    throw new MotesError(
      'newer-run',
      `${folder} has run format ${manifest.format}, and this version of Motes reads up to ${RUN_FORMAT}.`,
      { hint: 'Upgrade Motes.' },
    );
  }
  if (manifest.format !== RUN_FORMAT || !manifest.spec?.source || !manifest.first?.plan || !manifest.checksums)
    throw damaged(path);
  return manifest;
}

function readCheckpoint(folder: string, { first }: Manifest): SavedCheckpoint {
  const path = join(folder, CHECKPOINT);
  if (!existsSync(path)) return { ...first, extents: [] };
  return readPart(path, (text) => {
    const saved = decodePlainData(text) as { crc32: number; checkpoint: SavedCheckpoint };
    return crc32(text.slice(text.indexOf('\n') + 1, -2)) === saved.crc32 && saved.checkpoint;
  });
}

/** Opens a run, finished or not, without changing its folder. */
export async function openRun(folder: string): Promise<Run> {
  const manifest = readManifest(folder);
  const input = (name: string): string =>
    readPart(join(folder, INPUTS, name), (text) => crc32(text) === manifest.checksums[name] && text);
  const { dataName, outputs, packages } = manifest;
  const spec: ModelSpec =
    manifest.spec.source.kind === 'text'
      ? { ...manifest.spec, source: { kind: 'text', text: input('model.motes') } }
      : manifest.spec;
  const { model, registry } = await reloadModel(spec);
  const series: Series = await parseSeries(input('data.csv'), join(folder, INPUTS, 'data.csv'), model.schema);
  const checkpoint = readCheckpoint(folder, manifest);
  const draws = new Draws(model, checkpoint.plan.chains);
  readChainFiles(folder, checkpoint.extents, draws);
  return { folder, spec, model, series, registry, dataName, outputs, packages, checkpoint, draws };
}
