/** A package imports only from its own layer or an earlier one. */
const LAYERS: Readonly<Record<string, readonly string[]>> = {
  contracts: ['core'],
  numerics: ['math'],
  modelling: ['language', 'compiler', 'sbml'],
  methods: [
    'filters',
    'bridges',
    'mcmc',
    'smc',
    'likelihood-free',
    'surrogate-knn',
    'surrogate-lna',
    'diagnostics',
    'gaussian-filters',
    'smoothers',
    'gradients',
    'panels',
  ],
  models: [
    'model-sir',
    'model-skm',
    'model-seal',
    'model-state-space',
    'model-sdemem',
    'model-irt',
    'model-sglmm',
    'model-hierarchical',
  ],
  running: ['fit', 'io', 'report', 'executors', 'testkit', 'run'],
  apps: ['cli', 'docs'],
  tools: ['tools'],
};

export const SCOPE = '@motes/';

export interface Layer {
  readonly name: string;
  readonly depth: number;
}

export function layerOf(packageName: string): Layer | undefined {
  const depth = Object.values(LAYERS).findIndex((members) => members.some((member) => SCOPE + member === packageName));
  return depth < 0 ? undefined : { name: Object.keys(LAYERS)[depth], depth };
}

export function runsInBrowser(packageName: string): boolean {
  const depth = layerOf(packageName)?.depth ?? Infinity;
  return packageName === '@motes/fit' || depth < Object.keys(LAYERS).indexOf('running');
}

/** Whoever installs `mcmc` gets neither the compiler nor a model. */
export function mustNotInstall(packageName: string, other: string): boolean {
  return packageName === '@motes/mcmc' && (other === '@motes/compiler' || layerOf(other)?.name === 'models');
}
