import { type DataOrigin, type DataSchema, MotesError, type Series } from '@motes/core';
import type { Family } from '../regression/likelihood.js';
import type { ModelOptions } from './options.js';

/** What each column of a table means. */
export interface Specification extends ModelOptions {
  readonly family: Family;
}

export type ColumnsByName = ReadonlyMap<string, Float64Array>;

export const sizeColumn = ({ exposure, trials }: Specification): string | undefined => exposure ?? trials;

/** Those that describe a site. One may serve twice, as latitude does when it is a covariate too. */
export function siteColumns(spec: Specification): string[] {
  const names = [...spec.coordinates, ...spec.covariates, spec.offset, sizeColumn(spec)];
  return [...new Set(names)].filter((name) => name !== undefined);
}

export function schemaOf(spec: Specification): DataSchema {
  const others = siteColumns(spec);
  if (others.includes(spec.response)) {
    throw new MotesError('bad-option', `The column "${spec.response}" is the response, and cannot explain itself.`, {
      hint: 'Take it out of the other options.',
    });
  }
  let counter = 'site';
  while ([spec.response, ...others].some((name) => name.toLowerCase().includes(counter))) counter += '0';
  return {
    time: { column: counter, start: 0, absent: true },
    columns: [
      { name: spec.response, role: 'observed', values: 'count' },
      ...others.map((name) => ({ name, role: 'covariate', values: 'real' }) as const),
    ],
  };
}

export const columnsByName = ({ columns }: DataSchema, series: Series): ColumnsByName =>
  new Map(columns.map(({ name }, k) => [name, series.columns[k]]));

/** Refuses a table that cannot be used. A row whose response is blank is passed over. */
export function checkTable(spec: Specification, columns: ColumnsByName, origin?: DataOrigin): void {
  const response = columns.get(spec.response);
  const demand = (
    name: string | undefined,
    holds: (value: number, row: number) => boolean,
    rule: string,
    hint: string,
  ): void => {
    const values = name === undefined ? undefined : columns.get(name);
    const row = values?.findIndex((value, k) => !(response && Number.isNaN(response[k])) && !holds(value, k)) ?? -1;
    if (!values || row < 0) return;
    const place = `${origin?.file ?? 'The data'}, row ${origin?.rows[row] ?? row + 1}, column "${origin?.headers?.get(name as string) ?? name}"`;
    throw new MotesError(
      'bad-value',
      `${place}: ${Number.isNaN(values[row]) ? 'a blank' : values[row]} is not ${rule}.`,
      { hint },
    );
  };
  for (const name of siteColumns(spec))
    demand(name, (value) => Math.abs(value) < 1e100, 'a usable number', 'Fill it in, or remove the row.');
  if (spec.geographic) {
    const hint = 'Give degrees, with the longitude first: --option coordinates=LONGITUDE,LATITUDE';
    demand(spec.coordinates[0], (value) => Math.abs(value) <= 360, 'a longitude', hint);
    demand(spec.coordinates[1], (value) => Math.abs(value) <= 90, 'a latitude', hint);
  }
  const onLink = 'An offset is added to the log of the mean, or to the log odds.';
  const plain = spec.family === 'poisson' ? ' For an area or a population, use --option exposure=COLUMN.' : '';
  demand(spec.offset, (value) => Math.abs(value) <= 50, 'a plausible offset', onLink + plain);
  demand(
    spec.exposure,
    (value, row) => value > 0 || (value === 0 && !response?.[row]),
    'an exposure above 0',
    'Correct it. Only a count of 0 can have an exposure of 0.',
  );
  demand(spec.trials, (value) => Number.isInteger(value) && value >= 0, 'a number of trials', 'Give a whole number.');
  if (spec.family === 'bernoulli') {
    const trials = spec.trials === undefined ? undefined : columns.get(spec.trials);
    demand(
      spec.response,
      (value, row) => value <= (trials?.[row] ?? 1),
      trials ? 'within its number of trials' : '0 or 1',
      trials
        ? 'Correct one of the two.'
        : 'For successes in several trials, add --option trials=COLUMN. For counts, use sglmm-poisson.',
    );
  }
}
