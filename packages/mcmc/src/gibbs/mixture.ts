import type { Rng } from '@motes/core';
import {
  drawConjugateMean,
  drawConjugateVariance,
  drawNormalLaw,
  type NormalLaw,
  type NormalPrior,
} from './conjugate.js';

export interface Cluster {
  size: number;
  mean: number;
  variance: number;
}

/** Values in normal clusters, under a Chinese restaurant process. No cluster is empty between updates. */
export interface Mixture {
  readonly labels: Int32Array;
  clusters: Cluster[];
  concentration: number;
}

export function dropEmptyClusters(mixture: Mixture): void {
  const { clusters, labels } = mixture;
  if (clusters.every(({ size }) => size > 0)) return;
  let kept = 0;
  const renamed = clusters.map(({ size }) => (size > 0 ? kept++ : -1));
  for (let j = 0; j < labels.length; j++) labels[j] = renamed[labels[j]];
  mixture.clusters = clusters.filter(({ size }) => size > 0);
}

/** The conjugate steps for each cluster's mean, and then for its variance. */
export function updateClusters({ labels, clusters }: Mixture, values: Float64Array, base: NormalPrior, rng: Rng): void {
  // About the old means, so that the squares keep their digits.
  const [sums, squares] = [new Float64Array(clusters.length), new Float64Array(clusters.length)];
  const means = Float64Array.from(clusters, ({ mean }) => mean);
  for (let j = 0; j < labels.length; j++) {
    const gap = values[j] - means[labels[j]];
    sums[labels[j]] += gap;
    squares[labels[j]] += gap * gap;
  }
  for (const [k, cluster] of clusters.entries()) {
    const { size, mean, variance } = cluster;
    cluster.mean = drawConjugateMean(base, size, sums[k] + size * mean, variance, rng);
    const moved = cluster.mean - mean;
    cluster.variance = drawConjugateVariance(base, size, squares[k] - moved * (2 * sums[k] - size * moved), rng);
  }
}

/** A draw from the base costs more than a label does, so one spare serves this many. */
const LABELS_PER_SPARE = 16;

/** A cluster with the constants of its density. All have one shape, which keeps the loop over them fast. */
class Seat {
  readonly mean: number;
  readonly variance: number;
  private readonly logHeight: number;
  private readonly halfPrecision: number;

  constructor(
    { mean, variance }: NormalLaw,
    public size = 0,
  ) {
    this.mean = mean;
    this.variance = variance;
    this.logHeight = -0.5 * Math.log(variance);
    this.halfPrecision = 0.5 / variance;
  }

  logDensity(value: number): number {
    const gap = value - this.mean;
    return this.logHeight - this.halfPrecision * gap * gap;
  }
}

/**
 * Draws each label given the others: Neal's (2000) algorithm 8 with one spare cluster, which is kept
 * from one label to the next as in Favaro and Teh (2013). The number of clusters has no cap.
 */
export function updateLabels(mixture: Mixture, values: Float64Array, base: NormalPrior, rng: Rng): void {
  const { labels, clusters, concentration } = mixture;
  const seats = clusters.map((cluster) => new Seat(cluster, cluster.size));
  const weights: number[] = [];
  let spare: Seat | undefined;
  for (let j = 0; j < labels.length; j++) {
    const own = seats[labels[j]];
    if (--own.size === 0) spare = new Seat(own);
    else if (!spare || j % LABELS_PER_SPARE === 0) spare = new Seat(drawNormalLaw(base, rng));
    // Against the present cluster, whose weight therefore cannot underflow.
    const reference = own.logDensity(values[j]);
    let total = 0;
    for (let k = 0; k <= seats.length; k++) {
      const seat = k < seats.length ? seats[k] : spare;
      const share = seat === spare ? concentration : seat.size;
      if (seat === own) total += share;
      else if (share > 0) total += share * Math.exp(Math.min(600, seat.logDensity(values[j]) - reference));
      weights[k] = total;
    }
    const level = total * rng.uniform();
    let label = 0;
    while (label < seats.length && weights[label] <= level) label++;
    if (label === seats.length) {
      const vacant = seats.findIndex(({ size }) => size === 0);
      if (vacant >= 0) label = vacant;
      seats[label] = spare;
      spare = undefined;
    }
    labels[j] = label;
    seats[label].size++;
  }
  mixture.clusters = seats.map(({ size, mean, variance }) => ({ size, mean, variance }));
  dropEmptyClusters(mixture);
}
