import { MotesError } from '@motes/core';
import { logMeanExp } from '@motes/math';
import { total } from '@motes/math/internal';
import { type Criterion, checkTerms, onDevianceScale } from './criterion.js';

/** All that WAIC keeps of the draws: four numbers a point. It is plain data, so a kernel's state may hold it. */
export interface WaicSums {
  draws: number;
  /** The greatest term, and the sum of exp(term - top). */
  readonly top: Float64Array;
  readonly scaled: Float64Array;
  /** The mean term, and the sum of squares about it. */
  readonly mean: Float64Array;
  readonly squares: Float64Array;
}

export interface Waic extends Criterion {
  readonly lppd: number;
}

/** A point whose term has a greater variance makes WAIC unreliable (Vehtari, Gelman and Gabry 2017). */
const GREATEST_VARIANCE = 0.4;

export function emptyWaic(points: number): WaicSums {
  const zeros = (): Float64Array => new Float64Array(points);
  return { draws: 0, top: zeros().fill(-Infinity), scaled: zeros(), mean: zeros(), squares: zeros() };
}

/** Takes in the log density of each point under one draw. */
export function addToWaic(sums: WaicSums, logDensities: ArrayLike<number>): void {
  const { top, scaled, mean, squares } = sums;
  checkTerms(logDensities, top.length);
  const draws = ++sums.draws;
  for (let k = 0; k < top.length; k++) {
    const term = logDensities[k];
    if (term === -Infinity) {
      squares[k] = Infinity;
      continue;
    }
    if (term > top[k]) {
      scaled[k] = scaled[k] * Math.exp(top[k] - term) + 1;
      top[k] = term;
    } else scaled[k] += Math.exp(term - top[k]);
    const step = term - mean[k];
    mean[k] += step / draws;
    squares[k] += step * (term - mean[k]);
  }
}

/** The sums of several chains as one. */
export function mergeWaic(parts: readonly WaicSums[]): WaicSums {
  const whole = emptyWaic(parts[0].top.length);
  for (const part of parts.filter(({ draws }) => draws > 0)) {
    checkTerms(part.top, whole.top.length);
    const share = part.draws / (whole.draws + part.draws);
    for (let k = 0; k < whole.top.length; k++) {
      const top = Math.max(whole.top[k], part.top[k]);
      const rescaled = (of: WaicSums): number => of.scaled[k] && of.scaled[k] * Math.exp(of.top[k] - top);
      whole.scaled[k] = rescaled(whole) + rescaled(part);
      whole.top[k] = top;
      const step = part.mean[k] - whole.mean[k];
      whole.mean[k] += share * step;
      whole.squares[k] += part.squares[k] + step * step * whole.draws * share;
    }
    whole.draws += part.draws;
  }
  return whole;
}

/** WAIC as in Hug and Paciorek (2021). It is infinite if any draw rules a point out. */
export function waic({ draws, top, scaled, squares }: WaicSums): Waic {
  if (draws < 2)
    throw new MotesError('bad-terms', `WAIC needs two draws or more, and has ${draws}.`, {
      hint: 'Sample for longer.',
    });
  const fits = top.map((value, k) => value + Math.log(scaled[k] / draws));
  const variances = squares.map((value) => value / (draws - 1));
  const pointwise = fits.map((fit, k) => fit - variances[k]);
  return {
    ...onDevianceScale(pointwise),
    lppd: total(fits),
    penalty: total(variances),
    unreliable: variances.filter((value) => value > GREATEST_VARIANCE).length,
    pointwise,
  };
}

/**
 * Turns one point's log densities under simulations of the latent variables into its marginal terms: from the first
 * quarter, half, three quarters and all of them. A WAIC from each of the four is the stability check.
 */
export function marginalTerms(logDensities: Float64Array): number[] {
  const { length } = logDensities;
  const ends = [1, 2, 3, 4].map((quarter) => Math.ceil((quarter * length) / 4));
  const logSums = ends.map((end, k) => {
    const part = logDensities.subarray(ends[k - 1] ?? 0, end);
    return logMeanExp(part).value + Math.log(part.length);
  });
  return ends.map((end, k) => logMeanExp(logSums.slice(0, k + 1)).value + Math.log((k + 1) / end));
}
