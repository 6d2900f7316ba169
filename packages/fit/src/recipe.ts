import {
  type Estimator,
  type FilterPlugin,
  type MethodPlugin,
  type Model,
  MotesError,
  type Options,
  type PluginInfo,
  parseOptions,
  suggest,
} from '@motes/core';
import type { Problem } from './problem.js';

/** The ways of fitting that a user may fix. What is left out is chosen from the model's abilities. */
export interface Choices {
  readonly method?: string;
  readonly filter?: string;
  /** Options of the method and the filter, such as `resampler` and `threshold`. */
  readonly options?: Options;
}

/** All that is needed to build an estimator again, in any thread. */
export interface Likelihood {
  readonly filter: string;
  readonly particles: number;
  readonly options: Options;
}

export interface Recipe extends Likelihood {
  readonly method: string;
}

/** Why a plugin cannot serve a model, or undefined if it can. */
export function obstacle(model: Model, { needs = [] }: PluginInfo): string | undefined {
  return needs.map((ability) => model.lacks(ability)).find((reason) => reason !== undefined);
}

export function methodObstacle(model: Model, method: MethodPlugin, noisy: boolean): string | undefined {
  if (noisy && method.likelihood === 'known')
    return 'it needs the likelihood itself, and this one can only be estimated';
  return obstacle(model, method);
}

/** The plugin asked for, or else the first exact one that applies. A mismatch is refused with those that would work. */
function select<Chosen extends FilterPlugin | MethodPlugin>(
  candidates: readonly Chosen[],
  asked: Chosen | undefined,
  obstacleTo: (plugin: Chosen) => string | undefined,
): Chosen {
  const usable = (plugin: Chosen): boolean => obstacleTo(plugin) === undefined;
  const chosen = asked ?? candidates.find((plugin) => plugin.exactness === 'exact' && usable(plugin));
  if (chosen && usable(chosen)) return chosen;
  const { kind } = candidates[0];
  const working = candidates.filter(usable).map(({ id }) => `--${kind} ${id}`);
  const reasons = (asked ? [asked] : candidates)
    .filter((plugin) => !usable(plugin))
    .map((plugin) => `"${plugin.id}": ${obstacleTo(plugin)}`);
  const message = asked
    ? `This model cannot use the ${kind} ${reasons[0]}.`
    : `No exact ${kind} can serve this model.\n  ${reasons.join('\n  ')}`;
  throw new MotesError('unsuitable-method', message, {
    hint:
      working.length > 0
        ? `These would work: ${working.join(', ')}.`
        : 'Change the model so that one of these reasons goes away.',
  });
}

export function createEstimator(
  { model, series, registry }: Problem,
  { filter, particles, options }: Likelihood,
): Estimator {
  const plugin = registry.get('filter', filter);
  return plugin.create({ model, series, particles, options: parseOptions(plugin, options), registry });
}

export function chooseFilter({ model, registry }: Problem, { filter }: Choices): FilterPlugin {
  if (!model.schema.columns.some(({ role }) => role === 'observed')) {
    throw new MotesError('no-observations', 'The model observes nothing, so it has no likelihood.', {
      hint: 'Say how the data arise, as in: observe cases ~ Poisson(mean = I)',
    });
  }
  return select(registry.list('filter'), filter ? registry.get('filter', filter) : undefined, (plugin) =>
    obstacle(model, plugin),
  );
}

export function chooseMethod({ model, registry }: Problem, { method }: Choices, noisy: boolean): MethodPlugin {
  const asked = method ? registry.get('method', method) : undefined;
  return select(registry.list('method'), asked, (plugin) => methodObstacle(model, plugin, noisy));
}

/** Refuses an option that none of the plugins in use takes, since it would do nothing. */
export function checkOptions(plugins: readonly PluginInfo[], options: Options = {}): void {
  const known = plugins.flatMap((plugin) => Object.keys(parseOptions(plugin, options) as object));
  const stray = Object.keys(options).find((key) => !known.includes(key));
  if (stray === undefined) return;
  const users = plugins.map(({ id }) => `"${id}"`).join(' or ');
  throw new MotesError('unknown-option', `"${stray}" is not an option of the model or of ${users}.`, {
    hint: suggest(stray, known, 'options'),
  });
}

/** The method, the filter, and whatever plugins their options name. */
export function pluginsOf(
  { registry }: Problem,
  { method, filter, options }: Likelihood & { method?: string },
): PluginInfo[] {
  const chosen = [...(method ? [registry.get('method', method)] : []), registry.get('filter', filter)];
  const parts = chosen.flatMap((plugin) => Object.entries(parseOptions(plugin, options) as object));
  return [
    ...chosen,
    ...parts.flatMap(([kind, id]) => registry.plugins.filter((plugin) => plugin.kind === kind && plugin.id === id)),
  ];
}

/** A combination is exact only if all its parts are. Returns the reasons why not. */
export function approximationOf(plugins: readonly PluginInfo[]): string | undefined {
  return (
    plugins
      .flatMap(({ id, exactness }) => (exactness === 'exact' ? [] : [`${id}: ${exactness.approximate}`]))
      .join('; ') || undefined
  );
}
