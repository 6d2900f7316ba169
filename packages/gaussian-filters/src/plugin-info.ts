import { API_VERSION, type PluginInfo } from '@motes/core';

export const COMMON: Pick<PluginInfo, 'apiVersion' | 'package' | 'needs'> = {
  apiVersion: API_VERSION,
  package: '@motes/gaussian-filters',
  needs: ['graph'],
};

export const EMPACHER = 'Empacher (2024), PhD thesis, University of St Andrews';
