import type { Geometry } from '@motes/core';
import { essBulk, rhat } from '@motes/diagnostics';
import { mean, moments } from '@motes/math';
import { SAMPLER_COLUMNS } from '../tasks/chain.js';

const FIRST = SAMPLER_COLUMNS.length;

/** The positions that the chains visited in one window of warm-up. */
export class Window {
  /** `[chain][draw]` */
  readonly positions: Float64Array[][];
  /** Each chain's mean log posterior over its later half. */
  readonly heights: number[];

  constructor(
    kept: readonly Float64Array[],
    private readonly dimension: number,
  ) {
    const width = FIRST + dimension;
    const rowsOf = (rows: Float64Array): Float64Array[] =>
      Array.from({ length: rows.length / width }, (_, k) => rows.subarray(k * width, (k + 1) * width));
    const chains = kept.map(rowsOf);
    this.positions = chains.map((rows) => rows.map((row) => row.subarray(FIRST)));
    this.heights = chains.map((rows) => mean(rows.slice(rows.length >> 1).map((row) => row[0])));
  }

  /** The least and greatest values of a coordinate. */
  range(axis: number): [number, number] {
    const sorted = Float64Array.from(this.positions.flat(), (position) => position[axis]).sort();
    return [sorted[0], sorted[sorted.length - 1]];
  }

  /** The least ESS and the greatest R-hat over the coordinates. A chain that never moved gives the worst of both. */
  mixing(): { ess: number; rhat: number } {
    const coordinates = Array.from({ length: this.dimension }, (_, k) =>
      this.positions.map((chain) => Float64Array.from(chain, (position) => position[k])),
    );
    return {
      ess: Math.min(...coordinates.map((chains) => essBulk(chains) || 1)),
      rhat: Math.max(...coordinates.map((chains) => rhat(chains) || Infinity)),
    };
  }

  /**
   * The geometry for the next window. Chains that disagree are pooled about their own means, since
   * the distance between them says nothing of the shape around each.
   */
  geometry(
    chains: readonly number[],
    agree: boolean,
    previous: Geometry,
    accepted: number,
    iterations: number,
  ): Geometry {
    const groups = chains.map((chain) => this.positions[chain]);
    const all = moments(groups.flat());
    const parts = agree ? [all] : groups.map(moments);
    const trust = accepted / (accepted + 5 * this.dimension);
    // Few acceptances mean that the old covariance was too wide.
    const shrink = accepted < 0.05 * iterations ? 0.2 : 1;
    const covariance = previous.covariance.map(
      (old, k) => trust * mean(parts.map((part) => part.covariance[k])) + (1 - trust) * shrink * old,
    );
    return { mean: all.mean, covariance, weight: agree ? iterations : 20 + 5 * this.dimension };
  }
}
