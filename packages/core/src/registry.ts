import { MotesError, suggest } from './errors.js';
import type { Model } from './model.js';
import { API_VERSION, type Options, type Plugin, type PluginInfo, type PluginKinds } from './plugin.js';

/** An immutable set of plugins. */
export interface Registry {
  readonly plugins: readonly Plugin[];
  list<Kind extends keyof PluginKinds>(kind: Kind): PluginKinds[Kind][];
  /** Throws an error that lists the known ids if there is no such plugin. */
  get<Kind extends keyof PluginKinds>(kind: Kind, id: string): PluginKinds[Kind];
  /** A new registry with more plugins. */
  with(plugins: Iterable<Plugin>): Registry;
}

function checkPlugin(plugin: Plugin, earlier: readonly Plugin[]): void {
  if (typeof plugin?.id !== 'string' || typeof plugin.kind !== 'string') {
    throw new MotesError('bad-plugin', `A plugin${plugin?.id ? ` ("${plugin.id}")` : ''} lacks its id or kind.`, {
      hint: 'A plugin is an object with id, kind, apiVersion, package, summary and exactness.',
    });
  }
  const name = `The ${plugin.kind} "${plugin.id}" from ${plugin.package}`;
  if (plugin.apiVersion !== API_VERSION) {
    throw new MotesError('plugin-version', `${name} is written for plugin API ${plugin.apiVersion}.`, {
      hint: `This version of Motes has plugin API ${API_VERSION}. Install matching versions of the two.`,
    });
  }
  if (plugin.exactness !== 'exact' && typeof plugin.exactness?.approximate !== 'string') {
    throw new MotesError('bad-plugin', `${name} does not say whether it is exact.`, {
      hint: 'Set exactness to "exact" or to { approximate: "the reason" }.',
    });
  }
  const twin = earlier.find(({ kind, id }) => kind === plugin.kind && id === plugin.id);
  if (twin) {
    throw new MotesError('repeated-plugin', `${name} has the same id as one from ${twin.package}.`, {
      hint: 'Give it another id, or load only one of the two.',
    });
  }
}

export function createRegistry(given: Iterable<Plugin>): Registry {
  const plugins: Plugin[] = [];
  for (const plugin of given) {
    checkPlugin(plugin, plugins);
    plugins.push(plugin);
  }
  const list = <Kind extends keyof PluginKinds>(kind: Kind): PluginKinds[Kind][] =>
    plugins.filter((plugin): plugin is PluginKinds[Kind] => plugin.kind === kind);
  return {
    plugins: Object.freeze(plugins),
    list,
    get(kind, id) {
      const candidates = list(kind);
      const found = candidates.find((plugin) => plugin.id === id);
      if (found) return found;
      const ids = candidates.map((plugin) => plugin.id);
      throw new MotesError('unknown-plugin', `There is no ${kind} "${id}".`, { hint: suggest(id, ids, 'choices') });
    },
    with: (more) => createRegistry([...plugins, ...more]),
  };
}

/** Picks a plugin's own options out of those of a run, checks them and fills in the defaults. */
export function parseOptions<Parsed>(plugin: PluginInfo<Parsed>, options: Options): Parsed {
  const result = plugin.options?.['~standard'].validate(options) ?? { value: {} as Parsed };
  if (result instanceof Promise) {
    throw new MotesError('bad-plugin', `The options schema of "${plugin.id}" is asynchronous.`, {
      hint: 'Use a schema that validates synchronously.',
    });
  }
  if (!('issues' in result && result.issues)) return result.value;
  const [{ path = [], message }] = result.issues;
  const key = path.map((part) => String(typeof part === 'object' ? part.key : part)).join('.');
  throw new MotesError('bad-option', `Option "${key}" of "${plugin.id}" is not valid: ${message}.`, {
    hint: `Correct it, as in --option ${key}=VALUE.`,
  });
}

/** Why a plugin cannot serve a model, or undefined if it can. */
export function obstacleTo(plugin: PluginInfo, model: Model, registry: Registry): string | undefined {
  const lack = plugin.needs?.map((ability) => model.lacks(ability)).find((reason) => reason !== undefined);
  return lack ?? plugin.obstacle?.(model, registry);
}
