import type { PopulationContext, Tally } from '@motes/core';
import type { Problem } from '../problem.js';
import { Simulator } from '../simulator.js';

/** Simulates data sets that are blank where the real one is. */
export function dataSimulator(
  { model, series }: Problem,
  count: (tally: Tally) => void,
): PopulationContext['simulate'] {
  let simulator: Simulator | undefined;
  return (theta, key) => {
    simulator ??= new Simulator(model, series, 0, 1, true);
    const [{ observations }] = simulator.run(theta, key);
    count({ work: simulator.tally.work, exploded: 0, outside: 0 });
    const isBlank = (k: number, row: number): boolean => Number.isNaN(series.columns[k][row]);
    if (observations.some((values, k) => values.some((value, row) => Number.isNaN(value) && !isBlank(k, row))))
      return undefined;
    const columns = series.columns.map(
      (real, k) => observations[k]?.map((value, row) => (isBlank(k, row) ? Number.NaN : value)) ?? real,
    );
    return { ...series, columns };
  };
}
