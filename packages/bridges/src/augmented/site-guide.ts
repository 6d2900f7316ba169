import type { Path, Rng } from '@motes/core';
import type { PanelImputation } from './panel-imputation.js';

const LEAST_SCALE = 1e-6;

/**
 * Measures each hidden site from where a bridge without noise ends, on its way from the site before to the row's
 * observations. With these offsets held, the sites follow the parameters. The map is triangular, so its Jacobian is
 * the product of the offsets' scales, and any guide leaves the posterior as it is.
 */
export class SiteGuide {
  /** The rows that come first in their units, then those that come second, and so on. */
  private readonly layers: { readonly rows: number[]; readonly groups: number[][] }[];
  private readonly hiddenRows: number[][];
  private readonly ends: Float64Array;
  private readonly silence: Float64Array;
  private readonly weights: Float64Array;

  /** For each source of noise, normals that push every step alike. */
  private readonly pushes: Float64Array[];
  /** `[row][state]`: the end without noise, and the unit of an offset from it. */
  private readonly centres: Float64Array;
  private readonly scales: Float64Array;
  /** For each row, as of the last call. */
  readonly logJacobians: Float64Array;

  /**
   * @param guide its bridge aims at the observations
   * @param scaled whether offsets are in units of the bridge's spread, which lets the size of a noise move freely
   */
  constructor(
    private readonly guide: PanelImputation,
    scaled: boolean,
  ) {
    const { sampler, hidden, starts, noise } = guide;
    const layers: number[][] = [];
    for (let unit = 0; unit + 1 < starts.length; unit++) {
      for (let row = starts[unit]; row < starts[unit + 1]; row++) {
        layers[row - starts[unit]] ??= [];
        layers[row - starts[unit]].push(row);
      }
    }
    const groupsOf = (rows: readonly number[]): number[][] =>
      sampler.group(rows.filter((row) => hidden[row].length > 0));
    this.layers = layers.map((rows) => ({ rows, groups: groupsOf(rows) }));
    this.hiddenRows = groupsOf([...hidden.keys()]);
    this.ends = sampler.ends = new Float64Array(sampler.points.length);
    this.silence = new Float64Array(noise.offsets[hidden.length]);
    this.weights = new Float64Array(hidden.length);
    this.logJacobians = this.weights.slice();
    this.centres = this.ends.slice();
    this.scales = this.ends.map(() => 1);
    const [[some]] = this.hiddenRows;
    const sources = (noise.offsets[some + 1] - noise.offsets[some]) / sampler.crossing.stepsAt(some);
    this.pushes = Array.from({ length: scaled ? sources : 0 }, (_, source) => {
      const push = this.silence.slice();
      for (const row of hidden.keys()) {
        for (let at = noise.offsets[row] + source; at < noise.offsets[row + 1]; at += sources)
          push[at] = sampler.crossing.stepsAt(row) ** -0.5;
      }
      return push;
    });
  }

  /** Counted work of the last call. */
  get work(): number {
    return this.guide.sampler.tally.work;
  }

  get faultRow(): number {
    return this.guide.sampler.crossing.faultRow;
  }

  private begin(theta: Float64Array, effects: Float64Array): void {
    this.guide.effects = effects;
    this.guide.begin(theta, this.silence, [0, 0, 0, 0]);
  }

  /** Finds the centres and scales of some rows, from the points before them. */
  private measure(groups: readonly (readonly number[])[]): void {
    const { ends, centres, scales, pushes } = this;
    const { sampler, noise } = this.guide;
    const { width } = sampler.cloud;
    const run = (normals: Float64Array, take: (at: number) => void): void => {
      noise.values = normals;
      sampler.estimate(groups, this.weights);
      for (const rows of groups) for (const row of rows) for (let k = 0; k < width; k++) take(row * width + k);
    };
    run(this.silence, (at) => {
      centres[at] = ends[at];
      // A push that a boundary stops must not leave a scale of zero.
      if (pushes.length > 0) scales[at] = LEAST_SCALE * (Math.abs(ends[at]) || 1);
    });
    for (const push of pushes) {
      run(push, (at) => {
        scales[at] = Math.sqrt(scales[at] ** 2 + (ends[at] - centres[at]) ** 2);
      });
    }
  }

  /** Turns a row's offsets into its hidden sites, or back. */
  private convert(row: number, sites: Float64Array, offsets: Float64Array, toSites: boolean): void {
    const { hidden, layout, sampler } = this.guide;
    let jacobian = 1;
    for (const k of hidden[row]) {
      const [at, cell] = [row * layout.free.length + k, row * sampler.cloud.width + layout.free[k]];
      if (toSites) sites[at] = this.centres[cell] + this.scales[cell] * offsets[at];
      else offsets[at] = (sites[at] - this.centres[cell]) / this.scales[cell];
      jacobian *= this.scales[cell];
    }
    this.logJacobians[row] = Math.log(jacobian);
  }

  /** Writes the hidden ones among the sites. */
  toSites(theta: Float64Array, effects: Float64Array, offsets: Float64Array, sites: Float64Array): void {
    this.begin(theta, effects);
    for (const { rows, groups } of this.layers) {
      this.measure(groups);
      for (const row of rows) {
        this.convert(row, sites, offsets, true);
        this.guide.placeRow(sites, row);
      }
    }
  }

  toOffsets(theta: Float64Array, effects: Float64Array, sites: Float64Array, offsets: Float64Array): void {
    this.begin(theta, effects);
    for (let row = 0; row < this.weights.length; row++) this.guide.placeRow(sites, row);
    this.measure(this.hiddenRows);
    for (let row = 0; row < this.weights.length; row++) this.convert(row, sites, offsets, false);
  }

  /** Each site's distance from its centre, as of the last call. */
  distances(offsets: Float64Array): Float64Array {
    const { free } = this.guide.layout;
    const { width } = this.guide.sampler.cloud;
    return offsets.map(
      (offset, at) => offset * this.scales[Math.floor(at / free.length) * width + free[at % free.length]],
    );
  }

  /** Draws of how far noise takes each gap's end from its centre. */
  scatter(theta: Float64Array, effects: Float64Array, sites: Float64Array, count: number, rng: Rng): Path[] {
    const { sampler, noise } = this.guide;
    const { width } = sampler.cloud;
    this.toOffsets(theta, effects, sites, sites.slice());
    return Array.from({ length: count }, () => {
      noise.values = this.silence.map(() => rng.normal());
      sampler.estimate(this.hiddenRows, this.weights);
      const gaps = this.ends.map((end, k) => end - this.centres[k]);
      return Array.from(this.weights, (_, row) => gaps.subarray(row * width, (row + 1) * width));
    });
  }
}
