import type { WorstDiagnostics } from '@motes/core';
import type { Basis } from '../local/basis.js';
import type { Chains } from '../local/chains.js';
import type { Selection } from '../local/knots.js';
import type { Partition } from '../space/partition.js';

/** Root mean square errors at the held-out sites. */
export interface Tuning {
  readonly heldOut: number;
  /** Of the GLM without a field. */
  readonly glmError: number;
  readonly trials: readonly Trial[];
}

export interface Trial {
  readonly parts: number;
  readonly radius: number;
  readonly error: number;
}

export interface Choice {
  readonly partition: Partition;
  readonly radius: number;
  /** Absent if there was nothing to choose. */
  readonly tuning?: Tuning;
}

export interface ChosenPart extends Selection {
  readonly sites: number;
}

export interface SampledPart extends ChosenPart {
  readonly basis: Basis;
  readonly chains: Chains;
  /** For each chain, a row for every iteration that `thin` divides. */
  readonly rows: readonly Float64Array[];
  readonly thin: number;
  readonly worst: WorstDiagnostics;
}

export interface Sampled extends Choice {
  readonly stage: 'chains';
  readonly parts: readonly SampledPart[];
}

/** Named for the round that comes next. */
export type State =
  | { readonly stage: 'partition' }
  | ({ readonly stage: 'tuning'; readonly partitions: readonly Partition[] } & Omit<Tuning, 'trials'>)
  | ({ readonly stage: 'knots' } & Choice)
  | ({ readonly stage: 'warmup'; readonly parts: readonly ChosenPart[] } & Choice)
  | Sampled;
