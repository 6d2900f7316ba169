import { type CompiledSystem, type Plan, planOf } from '@motes/compiler/internal';
import { API_VERSION, type FilterPlugin, type Model, MotesError, type Registry, type Series } from '@motes/core';
import { ParticleFilter, RESAMPLING_OPTIONS, type ResamplingOptions, resamplingFor } from '@motes/filters/internal';
import { formOf, SURROGATE_OPTIONS, sharedSolver } from '@motes/surrogate-lna/internal';
import * as v from 'valibot';
import type { BridgeOptions, BridgePlugin } from './bridge.js';
import { designFor } from './crossing/design.js';
import { GuidedSystem } from './crossing/guided-system.js';
import { IntervalSampler } from './crossing/interval-sampler.js';
import { fullyObserved, IntervalEstimator } from './interval-estimator.js';
import { refuseDataOnClamps, stateLayout } from './known-states.js';

export interface BridgeFilterOptions extends BridgeOptions, ResamplingOptions {
  /** The id of a bridge, or `auto` for the first that applies. */
  readonly bridge: string;
  readonly surrogateTolerance: number;
}

export const BRIDGE_OPTIONS = {
  bridge: v.optional(v.string(), 'auto'),
  guide: v.optional(v.picklist(['iteration', 'particle']), 'iteration'),
  bound: v.optional(v.pipe(v.number(), v.gtValue(0), v.maxValue(20)), 0.6),
  windows: v.optional(v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(1000)), 12),
  floor: v.optional(v.pipe(v.number(), v.gtValue(0), v.maxValue(1)), 0.2),
};

export function noBridge(model: Model, bridges: readonly BridgePlugin[]): string | undefined {
  const reasons = bridges.map((each) => each.obstacle?.(model));
  return reasons.includes(undefined) ? undefined : `no bridge applies: ${[...new Set(reasons)].join('; ')}`;
}

export function chooseBridge(
  model: Model,
  registry: Registry,
  id: string,
  wanted: (bridge: BridgePlugin) => boolean = () => true,
): BridgePlugin {
  const usable = registry.list('bridge').filter((each) => wanted(each) && !each.obstacle?.(model));
  const chosen = id === 'auto' ? usable[0] : registry.get('bridge', id);
  if (usable.includes(chosen)) return chosen;
  const reason = chosen
    ? (chosen.obstacle?.(model) ?? 'it cannot land on a given state')
    : noBridge(model, registry.list('bridge').filter(wanted));
  throw new MotesError('unsuitable-method', `This model cannot use the bridge "${id}": ${reason}.`, {
    hint:
      usable.length > 0
        ? `These would work: ${usable.map((each) => `--bridge ${each.id}`).join(', ')}.`
        : 'Use --filter bootstrap.',
  });
}

/** Compiles a bridge, and returns a maker of particle systems that propose from it. */
export function guidedSystems(
  plan: Plan,
  plugin: BridgePlugin,
  options: BridgeOptions,
): (series: Series, size: number) => CompiledSystem {
  const design = designFor({ plan, plugin, options, movable: false, mixedRows: false });
  return (series, size) => {
    if (design.bridge.hitsExactAims) refuseDataOnClamps(plan, series);
    return new GuidedSystem(design, series, size, options);
  };
}

export const bridgeFilter: FilterPlugin<BridgeFilterOptions> = {
  kind: 'filter',
  id: 'bridge',
  apiVersion: API_VERSION,
  package: '@motes/bridges',
  summary:
    'Particle filter that steers each particle towards the next observation; its likelihood estimate is unbiased',
  exactness: 'exact',
  citation: 'Golightly and Wilkinson (2011), Interface Focus 1, 807–820',
  needs: ['graph'],
  movable: true,
  obstacle: (model, registry) => noBridge(model, registry?.list('bridge') ?? []),
  candidates: (model, registry) =>
    registry
      .list('bridge')
      .filter((each) => each.exactness === 'exact' && !each.obstacle?.(model))
      .flatMap((each) => each.candidates?.(model, registry) ?? [{ bridge: each.id }]),
  options: v.object({
    ...BRIDGE_OPTIONS,
    guide: v.optional(v.picklist(['iteration', 'particle', 'lna']), 'iteration'),
    ...SURROGATE_OPTIONS,
    ...RESAMPLING_OPTIONS,
  }),
  create(context) {
    const { model, series, particles, options, registry, movable = false } = context;
    const plan = planOf(model) as Plan;
    const plugin = chooseBridge(model, registry, options.bridge);
    const layout = stateLayout(plan);
    const mixedRows = fullyObserved(layout, series);
    const solver = options.guide === 'lna' ? sharedSolver(formOf(model), options.surrogateTolerance) : undefined;
    const design = designFor({ plan, plugin, options, movable, mixedRows, solver });
    if (design.bridge.hitsExactAims) refuseDataOnClamps(plan, series);
    if (mixedRows) return new IntervalEstimator(new IntervalSampler(design, series, particles), layout, series);
    const system = new GuidedSystem(design, series, particles, options);
    return new ParticleFilter(system, series, resamplingFor(system, context));
  },
};
