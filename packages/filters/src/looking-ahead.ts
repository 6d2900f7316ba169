import type { Estimator, Factorisation, FilterContext, ParticleSystem } from '@motes/core';
import { FactorisedFilter, type FactorisedOptions } from './factorised/estimator.js';
import { Multipliers, type Outlook } from './multipliers.js';
import { ParticleFilter } from './particle-filter.js';
import { type LookAhead, type ResamplingOptions, resamplingFor } from './resampling.js';

/** A filter that resamples by an outlook, with one for each independent block if the model has such blocks. */
export function filterLookingAhead(
  context: FilterContext<ResamplingOptions>,
  outlookOf: (system: ParticleSystem) => Outlook,
): Estimator {
  const { model, series, particles } = context;
  const lookAheadOf = (system: ParticleSystem): LookAhead => new Multipliers(system.cloud, outlookOf(system));
  if (model.lacks('blocks') === undefined) {
    const options: FactorisedOptions = { ...context.options, shared: 'auto' };
    return new FactorisedFilter(model.factorisation?.() as Factorisation, { ...context, options }, lookAheadOf);
  }
  const system = model.particleSystem(series, particles);
  return new ParticleFilter(system, series, { ...resamplingFor(system, context), lookAhead: lookAheadOf(system) });
}
