import { type Plan, planOf } from '@motes/compiler';
import {
  API_VERSION,
  type FilterPlugin,
  type MethodPlugin,
  type Model,
  MotesError,
  type Options,
  obstacleTo,
  parseOptions,
  type Registry,
  type Series,
} from '@motes/core';
import type { ModelGraph } from '@motes/language';
import * as v from 'valibot';
import { conditionalModel, effectStates } from './conditional-model.js';
import { EffectLaws } from './effect-laws.js';
import { HierarchicalKernel } from './hierarchical-kernel.js';
import { UnitFilters } from './unit-filters.js';

/** Every reported value is kept, summarised and held to the goal of the fit. The latent paths have all of them. */
const MOST_REPORTED = 200;

const graphOf = (model: Model): ModelGraph => (planOf(model) as Plan).graph;

/** All units, or as many evenly spaced ones as the limit allows. */
export function reportedUnits(graph: ModelGraph, { units }: Series): number[] {
  const all = units?.names.length ?? 1;
  const length = Math.min(all, Math.ceil(MOST_REPORTED / effectStates(graph).length));
  return Array.from({ length }, (_, k) => Math.floor((k * all) / length));
}

/** Effect by effect: `b[unit]`, or `b[2,unit]` for an element of an indexed effect. */
export function effectNames(model: Model, series: Series): string[] {
  const graph = graphOf(model);
  const units = reportedUnits(graph, series).map((unit) => series.units?.names[unit]);
  return effectStates(graph).flatMap((index) => {
    const { name } = graph.states[index];
    return units.map((unit) => `${name.endsWith(']') ? `${name.slice(0, -1)},` : `${name}[`}${unit}]`);
  });
}

/** The filter asked for, or else the first exact one that serves a unit whose effects are given. */
function chooseUnitFilter(model: Model, registry: Registry, asked: string, options: Options): FilterPlugin {
  const obstacle = (plugin: FilterPlugin): string | undefined => {
    if (plugin.panels) return 'it takes a panel whole';
    if (plugin.exactness !== 'exact') return 'it is approximate';
    return (
      obstacleTo(plugin, model, registry) ??
      (plugin.weighted?.(parseOptions(plugin, options)) ? 'its draws need weights' : undefined)
    );
  };
  const usable = registry.list('filter').filter((plugin) => !obstacle(plugin));
  const hasExact = planOf(model)?.observations.some(({ law }) => !law);
  const preferred = (): string[] => {
    if (options.bridge !== undefined) return ['bridge'];
    // One particle is the quickest way through a deterministic model, and blind ones seldom land on an exact observation.
    if (!model.lacks('deterministic')) return ['bootstrap'];
    return hasExact ? ['kalman', 'bridge'] : ['kalman'];
  };
  const [best] = [...preferred().flatMap((id) => usable.filter((plugin) => plugin.id === id)), ...usable];
  const chosen = asked === 'auto' ? best : registry.get('filter', asked);
  if (usable.includes(chosen)) return chosen;
  const message = chosen
    ? `The filter "${chosen.id}" cannot serve a unit: ${obstacle(chosen)}.`
    : 'No exact filter can serve a unit whose effects are given.';
  throw new MotesError('unsuitable-method', message, {
    hint:
      usable.length > 0
        ? `These would work: ${usable.map(({ id }) => `--filter ${id}`).join(', ')}.`
        : 'Use --method pmmh.',
  });
}

export const hierarchicalPmmh: MethodPlugin<{ readonly filter: string }> = {
  kind: 'method',
  id: 'hierarchical-pmmh',
  apiVersion: API_VERSION,
  package: '@motes/panels',
  summary: "Samples the units' effects with the parameters, on one cached likelihood term for each unit",
  exactness: 'exact',
  citation: 'Wiqvist, Golightly, McLean and Picchini (2021), Computational Statistics and Data Analysis 157, 107151',
  likelihood: 'own',
  panels: true,
  particles: 32,
  needs: ['graph'],
  obstacle: ({ schema }) => (schema.unit === undefined ? 'it has no "unit" statement' : undefined),
  options: v.object({ filter: v.optional(v.string(), 'auto'), quantities: v.optional(v.boolean(), true) }),
  // The columns of a fit are settled before `auto` chooses.
  candidates: () => [{ quantities: false }],
  quantities: effectNames,
  unitFilter: (model, registry, options) =>
    chooseUnitFilter(
      conditionalModel(graphOf(model), registry).model,
      registry,
      String(options.filter ?? 'auto'),
      options,
    ).id,
  create({ parameters }, { filter: asked }, { model: panel, series, registry, particles, options, spend }) {
    const graph = graphOf(panel);
    const conditional = conditionalModel(graph, registry);
    const { model } = conditional;
    const filter = chooseUnitFilter(model, registry, asked, options);
    // A movable filter sorts its particles, so that under one key its estimate changes little with the parameters.
    const context = { model, registry, movable: filter.movable, options: parseOptions(filter, options) };
    const createFilters = (doublings: number): UnitFilters =>
      new UnitFilters(model.schema, series, (unit) =>
        filter.create({ ...context, series: unit, particles: particles * 2 ** doublings }),
      );
    const hierarchy = {
      parameters,
      laws: new EffectLaws(graph, series),
      units: series.units?.names.length ?? 1,
      spend,
    };
    return new HierarchicalKernel(hierarchy, conditional, createFilters, reportedUnits(graph, series));
  },
};
