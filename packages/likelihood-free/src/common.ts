import { API_VERSION, type FilterContext } from '@motes/core';

export const common = { apiVersion: API_VERSION, package: '@motes/likelihood-free' } as const;

/** What all that work from simulated data share. `auto` tries none of them. */
export const bySimulation = { ...common, needs: ['simulation'], panels: true, candidates: () => [] } as const;

export type Subject = Pick<FilterContext<unknown>, 'model' | 'series' | 'registry'>;

const pilots = new WeakMap<Subject['series'], { subject: Subject; key: string; result: unknown }[]>();

/**
 * Runs a pilot once in each thread. A pilot has a fixed seed and its work is not counted towards a fit's, so every
 * chain, worker and resumed run gets the same answer from it.
 */
export function once<Result>({ model, series, registry }: Subject, purpose: unknown, pilot: () => Result): Result {
  const key = JSON.stringify(purpose);
  const known = pilots.get(series) ?? [];
  pilots.set(series, known);
  const found = known.find(
    (each) => each.key === key && each.subject.model === model && each.subject.registry === registry,
  );
  if (found) return found.result as Result;
  const result = pilot();
  known.push({ subject: { model, series, registry }, key, result });
  return result;
}
