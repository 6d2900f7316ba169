import { existsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createRegistry, isMotesError, MotesError, type Plugin, type Registry } from '@motes/core';
import { executorPlugins } from '@motes/executors';
import { methodPlugins } from '@motes/fit';
import { hierarchicalPlugins } from '@motes/model-hierarchical';
import { irtPlugins } from '@motes/model-irt';
import { sdememPlugins } from '@motes/model-sdemem';
import { sealPlugins } from '@motes/model-seal';
import { sglmmPlugins } from '@motes/model-sglmm';
import { sirPlugins } from '@motes/model-sir';
import { skmPlugins } from '@motes/model-skm';
import { stateSpacePlugins } from '@motes/model-state-space';

export const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();

/** The absolute path of a file, or of a package as seen from the working folder. */
export function locateModule(specifier: string): string {
  if (isFile(specifier)) return resolve(specifier);
  try {
    const path = createRequire(join(process.cwd(), 'index.js')).resolve(specifier);
    // One of Node's own modules resolves to its bare name.
    if (isAbsolute(path)) return path;
  } catch {
    // Reported below.
  }
  throw new MotesError('missing-module', `There is no file or installed package "${specifier}".`, {
    hint: 'Give the path of a JavaScript file, or install the package in this folder.',
  });
}

/** The default export of a user's module. */
export async function importDefault(path: string): Promise<unknown> {
  try {
    return await (await import(pathToFileURL(path).href)).default;
  } catch (error) {
    if (isMotesError(error)) throw error;
    throw new MotesError('bad-module', `${path} could not be loaded: ${(error as Error)?.message ?? error}`, {
      hint: /\.[cm]?ts$/.test(path)
        ? 'Compile it to JavaScript first.'
        : 'Check that it runs under Node as an ES module, and that what it imports can be found from there.',
    });
  }
}

/** The built-in plugins, and those that some modules export by default: each one plugin, or an array. */
export async function loadRegistry(modules: readonly string[] = []): Promise<Registry> {
  let registry = createRegistry([
    ...methodPlugins,
    ...executorPlugins,
    ...sirPlugins,
    ...skmPlugins,
    ...sealPlugins,
    ...stateSpacePlugins,
    ...hierarchicalPlugins,
    ...sdememPlugins,
    ...irtPlugins,
    ...sglmmPlugins,
  ]);
  for (const path of modules.map(locateModule)) {
    const exported = await importDefault(path);
    if (!exported) {
      throw new MotesError('bad-plugin', `${path} has no default export.`, {
        hint: 'Export a plugin, or an array of them, by default.',
      });
    }
    registry = registry.with([exported].flat() as Plugin[]);
  }
  return registry;
}
