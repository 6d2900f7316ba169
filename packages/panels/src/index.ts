import type { Plugin } from '@motes/core';
import { hierarchicalPmmh } from './hierarchical.js';
import { mixedEffects } from './mixed-effects.js';
import { saem } from './saem.js';
import { sdememGibbs, sdememLnaGibbs } from './sdemem.js';

export { type ConditionalModel, conditionalModel, effectStates } from './conditional-model.js';
export { EffectLaws } from './effect-laws.js';
export { type EffectTuning, EffectUpdates } from './effect-updates.js';
export { panelMethodFor } from './first-method.js';
export type { Hierarchy, HierarchyState, UnitTerm } from './hierarchy.js';
export { filterEachUnit } from './mixed-effects.js';
export { effectNames, reportedUnits } from './panel.js';
export { type ParameterRound, type ParameterTuning, ParameterUpdates } from './parameter-updates.js';

export const panelPlugins: readonly Plugin[] = [mixedEffects, hierarchicalPmmh, sdememGibbs, sdememLnaGibbs, saem];
