import { API_VERSION, type FilterPlugin } from '@motes/core';
import * as v from 'valibot';
import { ParticleFilter } from './particle-filter.js';
import { RESAMPLING_OPTIONS, type ResamplingOptions, resamplingFor } from './resampling.js';

export const bootstrap: FilterPlugin<ResamplingOptions> = {
  kind: 'filter',
  id: 'bootstrap',
  apiVersion: API_VERSION,
  package: '@motes/filters',
  summary: 'Particle filter that proposes from the model itself; its likelihood estimate is unbiased',
  exactness: 'exact',
  needs: ['simulation', 'observation-density'],
  citation: 'Gordon, Salmond and Smith (1993), IEE Proceedings F 140, 107–113',
  movable: true,
  options: v.object(RESAMPLING_OPTIONS),
  create(context) {
    const { model, series, particles, movable } = context;
    const noisy = model.lacks('deterministic') !== undefined;
    const system = model.particleSystem(series, noisy ? particles : 1, movable && noisy);
    return new ParticleFilter(system, series, resamplingFor(system, context), noisy);
  },
};
