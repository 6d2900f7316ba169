import type { Data, Series } from './data.js';
import type { Figure } from './figures.js';
import type { Model } from './model.js';
import type { Chains } from './plugin.js';
import type { DataOrigin } from './series.js';
import type { TableShape } from './tables.js';

/** A finished fit, as its method sees it. */
export interface Fitted {
  readonly model: Model;
  readonly series: Series;
  /** The draws of a parameter, a derived quantity or one of the method's own. */
  draws(name: string): Chains;
  /** The last state of a pipeline. */
  readonly state?: unknown;
  /** The last state of each chain's kernel. */
  readonly states: readonly unknown[];
  readonly seed: string;
}

/** What a family makes of a fit. */
export interface Findings {
  /** Each is written to `derived-NAME.csv`, where the name has small letters and hyphens. The first row is the header. */
  readonly tables: Readonly<Record<string, Iterable<readonly (string | number)[]>>>;
  /** Called only for a report. */
  figures(): readonly Figure[];
}

/** What a method adds to the report of its fits. */
export interface ReportParts {
  readonly figures: readonly Figure[];
  /** In place of the usual paragraph on the methods. */
  readonly methods?: string;
}

export interface SitePredictions {
  /** By name, with a value for each site. The first two are its coordinates. */
  readonly columns: readonly { readonly name: string; readonly values: Float64Array }[];
  /** Whether those are longitude and latitude. */
  readonly geographic: boolean;
  readonly warnings: readonly string[];
}

/** Predicts at sites that a table lists. */
export interface SitePredictor {
  readonly shape: TableShape;
  /** @param level the probability of each interval */
  predict(sites: Data, level: number, origin?: DataOrigin): SitePredictions;
}
