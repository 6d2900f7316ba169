/** A quantity's posterior, and how far the draws can be trusted. NaN marks what cannot be computed. */
export interface QuantitySummary {
  readonly mean: number;
  readonly sd: number;
  readonly q025: number;
  readonly median: number;
  readonly q975: number;
  readonly essBulk: number;
  readonly essTail: number;
  readonly rhat: number;
  /** The Monte Carlo standard error of the mean. */
  readonly mcse: number;
  /** Any further diagnostics in the registry, by their ids in camel case. */
  readonly [diagnostic: string]: number;
}
