import type { GibbsBlock, Mixture } from '@motes/mcmc';
import type { Answers } from '../answers.js';
import { curvesOf, type Items } from '../items.js';
import type { Settings } from '../settings.js';
import type { Records } from '../summaries/records.js';
import type { Responses } from './responses.js';

/** A chain's unknowns, on the sampler's own scale. Standard and normal abilities are a mixture of one cluster. */
export interface Draw {
  readonly items: Items;
  readonly abilities: Float64Array;
  readonly mixture: Mixture;
  /** Of each person's answers. The blocks of the items leave it stale, and those of the abilities, which follow, renew it. */
  readonly logLikelihoods: Float64Array;
  /** From the end of warm-up on. */
  records?: Records;
}

/** What the blocks share. */
export interface Test {
  readonly settings: Settings;
  readonly answers: Answers;
  readonly responses: Responses;
}

export type Block<Tuning = unknown> = GibbsBlock<Draw, Tuning>;

/** Sets what the next pass reads. */
export function present({ settings, responses }: Test, { items, abilities }: Pick<Draw, 'items' | 'abilities'>): void {
  responses.setCurves(curvesOf(settings, items));
  responses.abilities.set(abilities);
}
