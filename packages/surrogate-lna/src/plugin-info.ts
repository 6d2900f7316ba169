import { API_VERSION, type Exactness, type PluginInfo } from '@motes/core';
import * as v from 'valibot';

export const LNA: Pick<PluginInfo, 'id' | 'apiVersion' | 'package' | 'citation'> = {
  id: 'lna',
  apiVersion: API_VERSION,
  package: '@motes/surrogate-lna',
  citation: 'Fearnhead, Giagos and Sherlock (2014), Biometrics 70, 457–466',
};

export const APPROXIMATE: Exactness = {
  approximate:
    'it treats states and observations as Gaussian, linearised about their means, which is poor for small counts',
};

/** The solver's error in one step, as a share of each state's standard deviation. */
export const toleranceOption = (fallback: number): v.GenericSchema<number | undefined, number> =>
  v.optional(v.pipe(v.number(), v.minValue(1e-12), v.maxValue(0.1)), fallback);

export const SURROGATE_OPTIONS = { surrogateTolerance: toleranceOption(1e-4) };
