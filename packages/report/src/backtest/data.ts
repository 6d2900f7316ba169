import type { DataSchema, Series } from '@motes/core';

export interface ShownForecast {
  readonly unit?: string;
  readonly origin: number;
  readonly time: number;
  readonly horizon: number;
  readonly column: string;
  readonly outcome: number;
  readonly quantiles: readonly number[];
  readonly pit: number;
  readonly scores: Readonly<Record<string, number>>;
  readonly converged: boolean;
}

export interface BacktestData {
  readonly title: string;
  readonly seed: string;
  readonly schema: DataSchema;
  readonly series: Series;
  /** The levels of each forecast's quantiles. They lie evenly about 0.5, and include 0.025 and 0.25. */
  readonly probabilities: readonly number[];
  readonly lags: Readonly<Record<string, number>>;
  /** Whether the means include the origins whose fit did not converge. */
  readonly keepsUnconverged: boolean;
  readonly origins: readonly {
    readonly unit?: string;
    readonly time: number;
    readonly status: 'converged' | 'not-converged' | 'failed';
    readonly verdict: string;
    readonly start?: string;
    readonly method?: string;
    readonly filter?: string;
    readonly approximation?: string;
    readonly ess?: number;
    readonly rhat?: number;
  }[];
  readonly forecasts: readonly ShownForecast[];
  readonly means: readonly {
    readonly column: string;
    readonly horizon: number;
    readonly count: number;
    readonly scores: Readonly<Record<string, { readonly mean: number; readonly se: number }>>;
  }[];
  readonly warnings: readonly string[];
  readonly modelText?: string;
}

/** The items of each key, with the keys in the order in which they first come. */
export function groupsOf<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = JSON.stringify([keyOf(item)]);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

export const horizonsOf = ({ forecasts }: BacktestData): number[] =>
  [...new Set(forecasts.map(({ horizon }) => horizon))].sort((a, b) => a - b);

/** The forecasts that are in the means. */
export const countedIn = ({ forecasts, keepsUnconverged }: BacktestData): ShownForecast[] =>
  forecasts.filter(({ converged }) => converged || keepsUnconverged);

export const rowsAhead = (horizon: number): string => `${horizon} ${horizon === 1 ? 'row' : 'rows'} ahead`;
