import type { Rng, Seed } from '@motes/core';
import { drawPoisson, stream } from '@motes/math';
import { dot } from './regression/columns.js';
import { type Family, inverseLink } from './regression/likelihood.js';

// The nonstationary field of Lee and Park (2020): W(s) = Σ_j Σ_m w_m(s) K_m(u_j) V_j. They give neither the domain nor
// the variance of V, so here it is the square from 0 to 5, and 1.

const SIDE = 5;
const FIRST_VARIANCE = 0.5;
/** The covariance and the second variance of each kernel. */
const SHAPES = [
  [0.3, 0.33],
  [-0.12, 0.13],
  [0.18, 0.2],
  [0.54, 0.6],
  [0.06, 0.07],
  [-0.48, 0.53],
  [0.42, 0.46],
  [-0.36, 0.4],
  [-0.24, 0.26],
];

/** The centres of the cells of a square grid over the domain, row by row. */
const gridOf = (across: number): [number, number][] =>
  Array.from({ length: across * across }, (_, k) => [
    (SIDE * ((k % across) + 0.5)) / across,
    (SIDE * (Math.floor(k / across) + 0.5)) / across,
  ]);

const CENTRES = gridOf(3);
const NOISE_SITES = gridOf(10);

function kernelAt(m: number, [x, y]: readonly [number, number]): number {
  const [covariance, second] = SHAPES[m];
  const [dx, dy] = [x - CENTRES[m][0], y - CENTRES[m][1]];
  const determinant = FIRST_VARIANCE * second - covariance ** 2;
  const form = (second * dx * dx - 2 * covariance * dx * dy + FIRST_VARIANCE * dy * dy) / determinant;
  return Math.exp(-form / 2) / (2 * Math.PI * Math.sqrt(determinant));
}

/** Draws a field over the square from 0 to 5, by kernel convolution of noise with standard deviation `sd`. */
export function drawField(rng: Rng, sd = 1): (x: number, y: number) => number {
  const noise = NOISE_SITES.map(() => sd * rng.normal());
  const levels = CENTRES.map((_, m) =>
    dot(
      NOISE_SITES.map((site) => kernelAt(m, site)),
      noise,
    ),
  );
  return (x, y) => {
    const weights = CENTRES.map((centre) => Math.exp(-0.5 * ((x - centre[0]) ** 2 + (y - centre[1]) ** 2)));
    return dot(weights, levels) / weights.reduce((a, b) => a + b);
  };
}

export interface SpatialSimulation {
  readonly family: Family;
  readonly points: number;
  /** The same seed gives the same field and the same first sites, whatever the number of points. */
  readonly seed: Seed;
  /** Of the field's noise. Default 1. */
  readonly sd?: number;
}

/** `mean` is the true expected response. */
export type SimulatedSites = Record<'x' | 'y' | 'x1' | 'x2' | 'z' | 'mean', Float64Array>;

/** Responses `z` at uniform sites, with linear predictor x1 + x2 + W and covariates uniform between -0.5 and 0.5. */
export function simulateSpatial({ family, points, seed, sd }: SpatialSimulation): SimulatedSites {
  const field = drawField(stream(seed, 'field'), sd);
  const rng = stream(seed, 'sites');
  const [x, y, x1, x2, z, mean] = Array.from({ length: 6 }, () => new Float64Array(points));
  for (let i = 0; i < points; i++) {
    x[i] = SIDE * rng.uniform();
    y[i] = SIDE * rng.uniform();
    x1[i] = rng.uniform() - 0.5;
    x2[i] = rng.uniform() - 0.5;
    mean[i] = inverseLink(family, x1[i] + x2[i] + field(x[i], y[i]));
    z[i] = family === 'poisson' ? drawPoisson(rng, mean[i]) : Number(rng.uniform() < mean[i]);
  }
  return { x, y, x1, x2, z, mean };
}
