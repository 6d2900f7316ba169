import { API_VERSION, type ExamplePlugin, type PluginInfo } from '@motes/core';

export const COMMON: Pick<PluginInfo, 'apiVersion' | 'package' | 'exactness' | 'citation'> = {
  apiVersion: API_VERSION,
  package: '@motes/model-seal',
  exactness: 'exact',
  citation: 'Empacher (2024), PhD thesis, University of St Andrews, doi:10.17630/sta/860',
};

export const PRIORS = {
  survival: `param phi_max ~ Beta(a = 2.87, b = 1.78)                     # pup survival without crowding
param phi_a ~ Beta(a = 1.6, b = 1.2, min = 0.8, max = 0.97)  # survival after the first year`,
  alpha: 'param alpha ~ Beta(a = 2, b = 1.5, min = 0.6, max = 1)       # fecundity',
  rho: 'param rho ~ Gamma(shape = 4, scale = 2.5)                    # how steeply crowding sets in',
  tau: 'param tau ~ Gamma(shape = 2.1, scale = 66.67)                # 1 / CV² of a pup count',
} as const;

/** The chance that a pup is female and lives a year. The power is written out, since that form is the faster. */
export const recruitment = (pups: string, chi: string): string =>
  `phi_max / 2 / (1 + G * exp(rho * (log(${pups}) - log(${chi}))))`;

/** The breeding females without a pup, given the pups. */
export const barren = (pups: string): string => `NegBinomial(mean = ${pups} * (1 - alpha) / alpha, size = ${pups})`;

export const pupCount = (pups: string): string => `Normal(mean = ${pups}, sd = ${pups} / sqrt(tau))`;

export function simulatedExample(
  { id, summary }: Pick<PluginInfo, 'id' | 'summary'>,
  model: string,
  truth: string,
  data: string,
): ExamplePlugin {
  return {
    ...COMMON,
    kind: 'example',
    id,
    summary: `${summary} (simulated data)`,
    model: `${model}\n# The data are simulated. True values: ${truth}.\n`,
    data,
  };
}
