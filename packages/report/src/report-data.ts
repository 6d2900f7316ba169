import type { Chains, Figure, QuantitySummary, Series, TimeAxis } from '@motes/core';

/** Draws of a quantity over time: `values[draw][row]`. NaN marks a draw that is absent. */
export interface Ensemble {
  readonly name: string;
  readonly values: readonly Float64Array[];
}

export interface ReportedQuantity {
  readonly name: string;
  /** True for a function of the parameters, such as R0. */
  readonly derived: boolean;
  readonly summary: QuantitySummary;
  readonly chains: Chains;
  readonly priorDraws: Float64Array;
  /** How far the mean moves, in posterior sds, when the prior's log density is doubled. */
  readonly priorSensitivity?: number;
}

export interface ReportedColumn {
  readonly name: string;
  /** One value for each time; NaN where it is missing. */
  readonly observed: Float64Array;
  /** Replicates of the data, given each drawn latent path. */
  readonly fitted: readonly Float64Array[];
  /** Replicates from new runs of the process at posterior draws of the parameters. */
  readonly posteriorPredictive: readonly Float64Array[];
  readonly priorPredictive: readonly Float64Array[];
}

/** Repeated filter runs at posterior draws: `[run][row]`. */
export interface FilterHealth {
  readonly particles: number;
  readonly ess: readonly Float64Array[];
  readonly increments: readonly Float64Array[];
}

export interface ReportedEffect {
  readonly name: string;
  /** Posterior draws for each unit. */
  readonly byUnit: readonly Float64Array[];
  /** Draws for new units, whose covariates are those of the data's. */
  readonly population: Float64Array;
}

export interface ReportedUnits extends NonNullable<Series['units']> {
  /** What the model calls a unit, such as `tree`. */
  readonly label: string;
  readonly effects: readonly ReportedEffect[];
}

/** Everything that a report shows. All text may come from users. */
export interface ReportData {
  readonly title: string;
  readonly converged: boolean;
  /** The verdict in a sentence or two. */
  readonly verdict: string;
  readonly warnings: readonly string[];
  /** Why the method is approximate; absent if it is exact. */
  readonly approximation?: string;
  /** The table flags a bulk or tail ESS below this. Default 400. */
  readonly essTarget?: number;
  readonly axis: TimeAxis;
  readonly times: Float64Array;
  /** For a panel, whose rows go unit by unit. */
  readonly units?: ReportedUnits;
  readonly quantities: readonly ReportedQuantity[];
  readonly columns: readonly ReportedColumn[];
  readonly states: readonly Ensemble[];
  /** Absent when the likelihood is known exactly. */
  readonly filterHealth?: FilterHealth;
  /** A model family's own, each a section after the summary. */
  readonly figures?: readonly Figure[];
  /** A paragraph that a paper's methods section could use. */
  readonly methods: string;
  readonly citations: readonly string[];
  /** Label and value, such as the seed and the running time. */
  readonly facts: readonly (readonly [string, string])[];
  readonly modelText?: string;
}
