import {
  type Estimator,
  type Kernel,
  type KernelState,
  MotesError,
  type Path,
  type Point,
  type Proposal,
  type Rng,
  type Target,
} from '@motes/core';
import { total } from '@motes/math/internal';
import { locate } from '@motes/mcmc';
import { type MetropolisState, metropolisKernel } from '@motes/mcmc/internal';
import type { Imputation, Latent } from './imputation.js';
import { adaptWalks, firstWalks, type SiteWalks } from './site-moves.js';
import { Sweep } from './sweep.js';

interface AugmentedState extends MetropolisState {
  readonly latent: Latent;
  readonly walks: SiteWalks;
  /** Which half of the sites is next, where they take turns. */
  readonly turn: number;
}

export interface AugmentedSettings {
  readonly imputation: Imputation;
  readonly proposal: Proposal;
  readonly correlation: number;
  /** Whether the odd and the even sites take turns, each after a move of the parameters. */
  readonly inTurns: boolean;
  /** Draws of the states at the rows, to start from and to shape the walks. It may return fewer than it should. */
  samplePaths(theta: Float64Array, rng: Rng): Path[];
  readonly diagonal: boolean;
  spend(work: number): void;
}

/**
 * Gibbs sampling of the parameters, the states at the rows, and the noise of the bridges between
 * them (Golightly and Sherlock 2022). The parameters move with the other two held fixed.
 */
export function augmentedKernel({ parameters }: Target, settings: AugmentedSettings): Kernel<AugmentedState> {
  const { imputation, spend } = settings;
  const { sampler, layout, hidden } = imputation;
  const sweep = new Sweep(imputation, settings.correlation);
  const terms = new Float64Array(hidden.length);
  let held: Latent;
  const estimate: Estimator['estimate'] = (theta) => {
    imputation.begin(theta, held.normals, [0, 0, 0, 0]);
    imputation.evaluate(imputation.everyRow, { sites: held.sites, normals: held.normals, terms });
    spend(sampler.tally.work);
    return { logLikelihood: total(terms), work: 0, exploded: 0, outside: 0 };
  };
  const onParameters = metropolisKernel(
    { parameters, estimator: { noisy: false, estimate } },
    { proposal: settings.proposal, spend },
  );
  let located: Point | undefined;
  const thetaOf = ({ position }: KernelState): Float64Array => {
    if (located?.position !== position) located = locate({ parameters }, position);
    return (located as Point).theta;
  };

  const withTerms = (theta: Float64Array, { sites, normals }: Omit<Latent, 'terms'>): Latent => {
    held = { sites, normals, terms };
    estimate(theta, [0, 0, 0, 0]);
    return { sites, normals, terms: terms.slice() };
  };

  const latentFrom = (theta: Float64Array, path: Path, rng: Rng): Latent => {
    const sites = hidden.flatMap((moving, row) =>
      layout.free.map((index, k) => (moving.includes(k) ? path[row][index] : imputation.datum(row, k) || 0)),
    );
    return withTerms(theta, {
      sites: Float64Array.from(sites),
      normals: new Float64Array(imputation.noise.offsets[hidden.length]).map(() => rng.normal()),
    });
  };

  const start = (theta: Float64Array, rng: Rng): Pick<AugmentedState, 'latent' | 'walks'> => {
    const paths = settings.samplePaths(theta, rng);
    if (paths.length < 2) {
      throw new MotesError('no-start', 'No latent path was found to start from.', {
        hint: 'Try the other --option init, or --method cpmmh.',
      });
    }
    // A gap of zero density is mended by the first move that gives it any, so the start with fewest is taken.
    const broken = ({ terms: own }: Latent): number => own.filter((term) => term === -Infinity).length;
    const latent = paths
      .slice(0, 10)
      .map((path) => latentFrom(theta, path, rng))
      .reduce((a, b) => (broken(b) < broken(a) ? b : a));
    const walks = firstWalks(imputation, paths, settings.diagonal);
    for (let tries = 0; tries < 2000 && broken(latent) > 0; tries++)
      spend(new Sweep(imputation, 0).run(theta, latent, walks, rng));
    if (broken(latent) === 0) return { latent, walks };
    throw new MotesError('no-start', 'No latent path of positive density was found.', {
      hint: 'Try the other --option init, or --method cpmmh.',
    });
  };

  return {
    init(given, geometry, rng) {
      const earlier: Partial<AugmentedState> = given;
      const theta = thetaOf(given);
      // Steps change these in place, and warm-up may hand one chain's state to another.
      const { latent, walks } =
        earlier.latent && earlier.walks
          ? structuredClone({ latent: withTerms(theta, earlier.latent), walks: earlier.walks })
          : start(theta, rng);
      return {
        ...onParameters.init({ ...given, logLikelihood: total(latent.terms) }, geometry, rng),
        latent,
        walks,
        turn: 0,
      };
    },
    step(before, rng) {
      const { latent, walks, turn } = before;
      held = latent;
      const { state, info } = onParameters.step(before, rng);
      if (info.outcome === 'accepted') latent.terms.set(terms);
      spend(sweep.run(thetaOf(state), latent, walks, rng, settings.inTurns ? turn : undefined));
      return { state: { ...state, logLikelihood: total(latent.terms), latent, walks, turn: 1 - turn }, info };
    },
    adapt(state, info) {
      adaptWalks(state.walks, imputation, state.latent.sites, sweep);
      return { ...state, ...onParameters.adapt?.(state, info) };
    },
    path(state) {
      imputation.begin(thetaOf(state), state.latent.normals, [0, 0, 0, 0]);
      imputation.place(state.latent.sites);
      return sampler.path();
    },
  };
}
