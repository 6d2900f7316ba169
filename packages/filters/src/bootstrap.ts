import { API_VERSION, type FilterPlugin } from '@motes/core';
import * as v from 'valibot';
import { ParticleFilter } from './particle-filter.js';

export interface ResamplingOptions {
  readonly resampler: string;
  /** Resample when the ESS falls below this share of the particles: 0 is never, 1 is always. */
  readonly threshold: number;
}

export const bootstrap: FilterPlugin<ResamplingOptions> = {
  kind: 'filter',
  id: 'bootstrap',
  apiVersion: API_VERSION,
  package: '@motes/filters',
  summary: 'Particle filter that proposes from the model itself; its likelihood estimate is unbiased',
  exactness: 'exact',
  needs: ['simulation', 'observation-density'],
  citation: 'Gordon, Salmond and Smith (1993), IEE Proceedings F 140, 107–113',
  options: v.object({
    resampler: v.optional(v.string(), 'systematic'),
    threshold: v.optional(v.pipe(v.number(), v.minValue(0), v.maxValue(1)), 0.8),
  }),
  create({ model, series, particles, options, registry }) {
    const noisy = model.lacks('deterministic') !== undefined;
    const system = model.particleSystem(series, noisy ? particles : 1);
    const resampler = registry.get('resampler', options.resampler).create(system.cloud.size);
    return new ParticleFilter(system, series, { resampler, threshold: options.threshold, noisy });
  },
};
