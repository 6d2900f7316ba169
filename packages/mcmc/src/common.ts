import { API_VERSION } from '@motes/core';

export const common = { apiVersion: API_VERSION, package: '@motes/mcmc', exactness: 'exact' } as const;
export const method = { ...common, kind: 'method', likelihood: 'estimated' } as const;
