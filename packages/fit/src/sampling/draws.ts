import type { Chains, Model, StreamKey } from '@motes/core';
import { SAMPLER_COLUMNS } from '../tasks/chain.js';

/** Consecutive draws of one chain: a row of every column for each, and the four words of its noise. */
export interface DrawBlock {
  readonly rows: Float64Array;
  readonly noises: Int32Array;
}

/** One state of a chain. */
export interface Draw {
  readonly chain: number;
  readonly index: number;
  readonly theta: Float64Array;
  readonly noise: StreamKey;
}

export function drawColumns({ parameters }: Model): string[] {
  return [...SAMPLER_COLUMNS, ...parameters.names, ...parameters.derivedNames];
}

/** The kept draws of all chains. */
export class Draws {
  /** The sampler's columns, which end in `__`, then the parameters, then the derived quantities. */
  readonly columns: readonly string[];
  /** Draws in each chain. */
  length = 0;
  private readonly blocks: DrawBlock[][];
  private readonly parameterCount: number;

  constructor(
    model: Model,
    readonly chains: number,
  ) {
    this.columns = drawColumns(model);
    this.parameterCount = model.parameters.names.length;
    this.blocks = Array.from({ length: chains }, () => []);
  }

  /** The parameters and the derived quantities. */
  get quantities(): string[] {
    return this.columns.slice(SAMPLER_COLUMNS.length);
  }

  /** Adds one block, all of one length, to each chain. */
  append(blocks: readonly DrawBlock[]): void {
    for (const [chain, block] of blocks.entries()) this.blocks[chain].push(block);
    this.length += blocks[0].noises.length / 4;
  }

  /** The draws of a quantity or a sampler's column, by chain. */
  of(name: string): Chains {
    const width = this.columns.length;
    const column = this.columns.lastIndexOf(name);
    if (column < 0) throw new RangeError(`There are no draws of "${name}".`);
    return this.blocks.map((blocks) => {
      const values = new Float64Array(this.length);
      let filled = 0;
      for (const { rows } of blocks)
        for (let cell = column; cell < rows.length; cell += width) values[filled++] = rows[cell];
      return values;
    });
  }

  /** Up to `count` draws, evenly spaced through the chains. */
  spaced(count: number): Draw[] {
    const total = this.chains * this.length;
    const taken = Math.min(count, total);
    const width = this.columns.length;
    const draws: Draw[] = [];
    const nextPlace = (): number => Math.floor(((draws.length + 0.5) * total) / taken);
    let passed = 0;
    for (const [chain, blocks] of this.blocks.entries()) {
      for (const { rows, noises } of blocks) {
        const end = passed + noises.length / 4;
        for (let place = nextPlace(); draws.length < taken && place < end; place = nextPlace()) {
          const row = place - passed;
          const start = row * width + SAMPLER_COLUMNS.length;
          const noise = [...noises.subarray(4 * row, 4 * row + 4)] as unknown as StreamKey;
          draws.push({
            chain,
            index: place - chain * this.length,
            theta: rows.slice(start, start + this.parameterCount),
            noise,
          });
        }
        passed = end;
      }
    }
    return draws;
  }
}
