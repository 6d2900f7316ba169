import { compileModel, dynamicsPlugins } from '@motes/compiler';
import { createRegistry, type Data, type Model, type Plugin, type Registry, type Series, toSeries } from '@motes/core';
import { diagnosticPlugins } from '@motes/diagnostics';
import { filterPlugins } from '@motes/filters';
import { mcmcPlugins } from '@motes/mcmc';

/** The methods, filters, resamplers, dynamics and diagnostics that come with Motes. */
export const methodPlugins: readonly Plugin[] = [
  ...mcmcPlugins,
  ...filterPlugins,
  ...dynamicsPlugins,
  ...diagnosticPlugins,
];

/** A model, its checked data, and the plugins that may be used on them. */
export interface Problem {
  readonly model: Model;
  readonly series: Series;
  readonly registry: Registry;
}

/** Compiles the model if it is text, and checks the data against it. */
export async function createProblem(
  model: Model | string,
  data: Data,
  registry: Registry = createRegistry(methodPlugins),
): Promise<Problem> {
  const compiled = typeof model === 'string' ? await compileModel(model, { registry }) : model;
  return { model: compiled, series: toSeries(compiled.schema, data), registry };
}
