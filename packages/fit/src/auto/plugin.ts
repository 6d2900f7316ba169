import { API_VERSION, type MethodPlugin, type Options, parseOptions } from '@motes/core';

export const AUTO = 'auto';

/** The method that `auto` warms up with, and that the candidates must beat. */
export const plainMethod = (noisy: boolean): string => (noisy ? 'pmmh' : 'mh');
export const FIRST_OPTIONS: Options = { proposal: 'independence' };

/** Options that leave `auto` no choice of method. */
export function impliedMethod({ surrogate, correlation, proposal }: Options = {}): string | undefined {
  if (surrogate !== undefined && !/mala$/.test(String(proposal))) return 'delayed-acceptance';
  return correlation === undefined ? undefined : 'cpmmh';
}

/** The choosing is done by `fit`, between warm-up and sampling. Outside a fit this is the kernel that it starts with. */
export const autoMethod: MethodPlugin = {
  kind: 'method',
  id: AUTO,
  apiVersion: API_VERSION,
  package: '@motes/fit',
  summary:
    'Picks the cheapest exact combination of filter, bridge, correlation, surrogate and proposal by short pilots',
  exactness: 'exact',
  likelihood: 'estimated',
  candidates: () => [],
  create(target, _options, context) {
    const plain = context.registry.get('method', plainMethod(target.estimator.noisy));
    return plain.create(target, parseOptions(plain, { ...FIRST_OPTIONS, ...context.options }), context);
  },
};
