import {
  autocorrelationTime,
  brooksGelman,
  gelmanRubin,
  geweke,
  mahalanobisDistance,
  posteriorCdf,
  scaledRmse,
} from '@motes/diagnostics';
import { normalCdf } from '@motes/math';
import type { Fit } from '../fit.js';
import type { Problem } from '../problem.js';
import type { Values } from '../values.js';

export interface FurtherDiagnostics {
  readonly quantities: Readonly<
    Record<
      string,
      { readonly autocorrelationTime: number; readonly gelmanRubin: number; readonly geweke: readonly number[] }
    >
  >;
  /** Of all the parameters together. */
  readonly brooksGelman: number;
  /** The least p-value of the parameters' Geweke tests, times the number of tests. */
  readonly gewekeP: number;
}

export function furtherDiagnostics({ model: { parameters } }: Problem, { draws }: Fit): FurtherDiagnostics {
  const quantities = Object.fromEntries(
    draws.quantities.map((name) => {
      const chains = draws.of(name);
      return [
        name,
        { autocorrelationTime: autocorrelationTime(chains), gelmanRubin: gelmanRubin(chains), geweke: geweke(chains) },
      ];
    }),
  );
  const scores = parameters.names.flatMap((name) => quantities[name].geweke);
  const largest = scores.reduce((most, z) => Math.max(most, Math.abs(z)), 0);
  return {
    quantities,
    brooksGelman: brooksGelman(parameters.names.map((name) => draws.of(name))),
    gewekeP: Math.min(1, 2 * normalCdf(-largest) * scores.length),
  };
}

export interface Recovery {
  /** The share of the draws below each true value. */
  readonly cdf: Values;
  /** These two are over the parameters that have a true value, since derived quantities would count them twice. */
  readonly mahalanobis: number;
  /** Of the posterior means. */
  readonly scaledRmse: number;
}

/** How well a fit recovers those of the true values that it has. */
export function recovery({ model }: Problem, { draws, summary }: Fit, truth: Values): Recovery {
  const known = draws.quantities.filter((name) => Object.hasOwn(truth, name));
  const names = model.parameters.names.filter((name) => known.includes(name));
  const values = names.map((name) => truth[name]);
  return {
    cdf: Object.fromEntries(known.map((name) => [name, posteriorCdf(draws.of(name), truth[name])])),
    mahalanobis:
      names.length > 0
        ? mahalanobisDistance(
            names.map((name) => draws.of(name)),
            values,
          )
        : Number.NaN,
    scaledRmse: scaledRmse(
      names.map((name) => [summary.parameters[name].mean]),
      values.map((value) => [value]),
    ),
  };
}
