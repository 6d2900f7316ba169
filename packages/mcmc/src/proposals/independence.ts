import type { Geometry, Proposal, ProposalContext } from '@motes/core';
import { drawGamma, moments, solveLower } from '@motes/math';
import { factorOf, normals, unwhiten } from './shape.js';
import { type WalkTuning, walk } from './walk.js';
import { applyWarp, fitWarp, logSlope, undoWarp, type Warp } from './warp.js';

/** A Student t in warped coordinates. */
interface Fit {
  readonly warps: readonly Warp[];
  readonly mean: Float64Array;
  readonly factor: Float64Array;
}

interface IndependenceTuning {
  readonly walk: WalkTuning;
  /** Absent until warm-up has draws on which the chains agree. */
  readonly fit?: Fit;
  /** Of moves from the fit, with a prior worth a few. */
  readonly tried: number;
  readonly accepted: number;
}

/** Past this many sds the fit proposes nothing, which keeps wild parameters away. The walk covers the rest. */
const REACH = 12;
const KIND = 'independence';

function fitTo({ draws, mean: { length: dimension } }: Geometry): Fit | undefined {
  if (!draws) return undefined;
  const count = draws.length / dimension;
  const warps = Array.from({ length: dimension }, (_, i) =>
    fitWarp(Float64Array.from({ length: count }, (_draw, k) => draws[k * dimension + i])),
  );
  const { mean, covariance } = moments(
    Array.from({ length: count }, (_, k) => warps.map((warp, i) => applyWarp(warp, draws[k * dimension + i]))),
  );
  return covariance.every(Number.isFinite) ? { warps, mean, factor: factorOf(covariance) } : undefined;
}

/** Draws from a heavy-tailed fit to the warm-up draws, mixed with the walk, which takes over if the fit is poor. */
export function independence(context: ProposalContext): Proposal<IndependenceTuning> {
  const { dimension } = context;
  const local = walk(context);
  const degrees = 4 + dimension;
  const logDensity = ({ warps, mean, factor }: Fit, position: Float64Array): number => {
    const centred = new Float64Array(dimension);
    let slopes = 0;
    for (let i = 0; i < dimension; i++) {
      if (!(Math.abs(position[i] - warps[i].centre) < REACH * warps[i].spread)) return -Infinity;
      centred[i] = applyWarp(warps[i], position[i]) - mean[i];
      slopes += logSlope(warps[i], position[i]);
    }
    const distance = solveLower(factor, centred).reduce((sum, value) => sum + value * value, 0);
    return slopes - 0.5 * (degrees + dimension) * Math.log1p(distance / degrees);
  };
  // An accepted move from the fit is worth about `dimension` accepted steps of the walk.
  const shareOf = ({ tried, accepted }: IndependenceTuning): number =>
    Math.min(0.9, Math.max(0.05, (4 * dimension * accepted) / tried - 0.3));
  return {
    start: (geometry) => ({ walk: local.start(geometry), fit: fitTo(geometry), tried: 4, accepted: 1 }),
    propose(tuning, from, stretch, rng) {
      const { fit } = tuning;
      if (!fit || rng.uniform() >= shareOf(tuning)) return local.propose(tuning.walk, from, stretch, rng);
      const warped = unwhiten(
        fit.mean,
        fit.factor,
        normals(dimension, Math.sqrt(degrees / 2 / drawGamma(rng, degrees / 2)), rng),
      );
      const position = warped.map((value, i) => undoWarp(fit.warps[i], value));
      const correction = logDensity(fit, from.position) - logDensity(fit, position);
      // A move to or from beyond the reach has no way back. NaN puts it outside any prior.
      if (!Number.isFinite(correction)) position.fill(Number.NaN);
      return { position, logCorrection: () => correction, kind: KIND };
    },
    adapt(tuning, position, feedback) {
      const own = Number(feedback.kind === KIND);
      return {
        fit: tuning.fit,
        walk: local.adapt(tuning.walk, position, feedback),
        tried: tuning.tried + own,
        accepted: tuning.accepted + own * Number(feedback.accepted),
      };
    },
  };
}
