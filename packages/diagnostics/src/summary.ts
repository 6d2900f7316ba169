import { type Chains, type DiagnosticPlugin, MotesError, type QuantitySummary } from '@motes/core';
import { essBulk, essTail, mcseMean, rhat } from './convergence.js';
import { Draws } from './draws.js';
import type { FurtherDiagnostic } from './kinds.js';
import { standardDiagnostics } from './plugins.js';

/** The built-in diagnostics can share one sort. They are known by their functions, since anyone may reuse an id. */
const SHARED = new Map<DiagnosticPlugin['compute'], 'rhat' | 'essBulk' | 'essTail' | 'mcseMean'>([
  [rhat, 'rhat'],
  [essBulk, 'essBulk'],
  [essTail, 'essTail'],
  [mcseMean, 'mcseMean'],
]);

const camelCase = (id: string): string => id.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

/** Quantiles of all the chains together, interpolated as R does by default. NaN if any draw is NaN. */
export function quantiles(chains: Chains, probabilities: readonly number[]): number[] {
  const draws = new Draws(chains);
  return probabilities.map((probability) => draws.quantile(probability));
}

/** Moments, quantiles, and each diagnostic not marked `onRequest`, under its id in camel case. A missing standard one is NaN. */
export function summarise(
  chains: Chains,
  diagnostics: readonly DiagnosticPlugin[] = standardDiagnostics,
): QuantitySummary {
  const draws = new Draws(chains);
  const summary: Record<string, number> = {
    ...draws.moments(),
    q025: draws.quantile(0.025),
    median: draws.quantile(0.5),
    q975: draws.quantile(0.975),
  };
  for (const plugin of diagnostics) {
    if ((plugin as Partial<FurtherDiagnostic>).onRequest) continue;
    const key = camelCase(plugin.id);
    if (Object.hasOwn(summary, key)) {
      throw new MotesError('bad-plugin', `The diagnostic "${plugin.id}" would overwrite "${key}" in the summary.`, {
        hint: 'Give it another id.',
      });
    }
    const shared = SHARED.get(plugin.compute);
    summary[key] = shared ? draws[shared]() : plugin.compute(chains);
  }
  for (const { id } of standardDiagnostics) summary[camelCase(id)] ??= Number.NaN;
  return summary as QuantitySummary;
}
