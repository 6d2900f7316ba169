import { type CompiledRecurrence, type Plan, planOf } from '@motes/compiler';
import { API_VERSION, type Model, type Options } from '@motes/core';

export const GRADIENTS = { apiVersion: API_VERSION, package: '@motes/gradients' } as const;

/** These filters are for the methods that need derivatives, which choose them by that need. */
export const noCandidates = (): readonly Options[] => [];

/** For a model that has the ability `graph`. */
export const planFor = (model: Model): Plan => planOf(model) as Plan;

const compiled = new WeakMap<Plan, Map<string, CompiledRecurrence>>();

/** Tuning makes many estimators of one model, and they share their kernels. */
export function compileOnce(plan: Plan, variant: string, compile: () => CompiledRecurrence): CompiledRecurrence {
  const variants = compiled.get(plan) ?? new Map<string, CompiledRecurrence>();
  const kernels = variants.get(variant) ?? compile();
  compiled.set(plan, variants.set(variant, kernels));
  return kernels;
}

export function exactObservation({ observations }: Plan): string | undefined {
  const exact = observations.find(({ law }) => !law);
  return exact && `${exact.site.label} is an exact observation, so the likelihood has no slope`;
}
