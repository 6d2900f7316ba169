import { API_VERSION, type PluginInfo } from '@motes/core';

export const COMMON: Pick<PluginInfo, 'apiVersion' | 'package' | 'exactness' | 'citation'> = {
  apiVersion: API_VERSION,
  package: '@motes/model-seal',
  exactness: 'exact',
  citation: 'Empacher (2024), PhD thesis, University of St Andrews, doi:10.17630/sta/860',
};
