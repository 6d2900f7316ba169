import { compileModel } from '@motes/compiler';
import { parseSeries } from '@motes/io';
import { logMeanExp, stream } from '@motes/math';
import { registry } from '../../filters/test/support.js';

export async function load(plugins, id, settings = {}) {
  const example = plugins.find((plugin) => plugin.id === id);
  const model = await compileModel(example.model, settings);
  return { example, model, series: await parseSeries(example.data, id, model.schema) };
}

/** The log of the mean of bootstrap estimates. */
export function logLikelihood({ model, series }, theta, particles, runs = 1, limits = {}) {
  const options = { resampler: 'systematic', threshold: 0.8, ordering: 'hilbert' };
  const filter = registry.get('filter', 'bootstrap').create({ model, series, particles, options, registry });
  const rng = stream('examples');
  return logMeanExp(
    Array.from({ length: runs }, () => filter.estimate(Float64Array.from(theta), rng.key(), limits).logLikelihood),
  ).value;
}
