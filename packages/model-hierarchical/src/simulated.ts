import { API_VERSION, type ExamplePlugin } from '@motes/core';

/** Random numbers that serve only to make the examples' tables, from the Park-Miller generator. */
export class Source {
  private state = 20_210_141;

  uniform(): number {
    this.state = (this.state * 48_271) % 2_147_483_647;
    return this.state / 2_147_483_647;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** 1 with these log odds, and otherwise 0. */
  event(logOdds: number): number {
    return Number(this.uniform() * (1 + Math.exp(-logOdds)) < 1);
  }

  poisson(mean: number): number {
    let count = 0;
    for (let product = this.uniform(); product > Math.exp(-mean); product *= this.uniform()) count++;
    return count;
  }
}

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, k) => k + 1);
export const toPlaces = (value: number, places: number): number => Number(value.toFixed(places));

interface Parts extends Pick<ExamplePlugin, 'id' | 'summary' | 'citation' | 'model'> {
  readonly header: readonly string[];
  rows(source: Source): number[][];
}

/** An example whose table is simulated, always alike, when it is asked for. */
export function simulatedExample({ header, rows, summary, ...parts }: Parts): ExamplePlugin {
  return {
    kind: 'example',
    apiVersion: API_VERSION,
    package: '@motes/model-hierarchical',
    exactness: 'exact',
    summary: `${summary} (simulated data)`,
    ...parts,
    get data(): string {
      return [header, ...rows(new Source())].map((row) => `${row.join(',')}\n`).join('');
    },
  };
}

export const ALENLOV = 'Alenlöv, Doucet and Lindsten (2021), Journal of Machine Learning Research 22(141)';
