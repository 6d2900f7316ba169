import type {
  Feedback,
  Geometry,
  Kernel,
  KernelState,
  Path,
  Point,
  Proposal,
  Rng,
  StepInfo,
  Surrogate,
  Target,
} from '@motes/core';
import { type Guessed, guessAt } from './guess.js';
import { acceptanceLevel, locate, metropolis } from './metropolis.js';
import { walk } from './proposals/walk.js';
import { FIRST_SCREENING, type Round, type Screening, updateScreening } from './screen.js';

export interface MetropolisSettings {
  /** Default: the adaptive random walk. */
  readonly proposal?: Proposal;
  /** Of the noise of successive estimates. Above 0 the estimator must be movable. */
  readonly correlation?: number;
  /** For the proposal's gradient, and for the screen. */
  readonly surrogate?: Surrogate;
  /** Screens proposals by the surrogate, except in this share of the iterations. */
  readonly unscreenedShare?: number;
  /** Lets a surrogate go on learning after warm-up, with chance 1 / (1 + decay · i) after the i-th estimate. */
  readonly learningDecay?: number;
  /** Takes the counted work that is not the estimator's. */
  readonly spend?: (work: number) => void;
}

interface Lesson {
  readonly point: Point;
  readonly logLikelihood: number;
}

export interface MetropolisState extends KernelState {
  readonly tuning: unknown;
  /** The surrogate at the current point, always from the present memory. */
  readonly guess?: Guessed;
  readonly memory?: unknown;
  /** Estimates that the surrogate has yet to learn, and how many have been made. */
  readonly lessons: readonly Lesson[];
  readonly estimates: number;
  readonly screening: Screening;
}

interface MetropolisInfo extends StepInfo {
  readonly feedback: Feedback;
  readonly round: Round;
}

type Draft = { -readonly [Key in keyof MetropolisState]: MetropolisState[Key] };

/** Counted work of proposing and deciding, for each parameter. */
const WORK_PER_PARAMETER = 250;

/**
 * A surrogate that has learnt the chain's latest estimates depends on where the chain is now, which
 * narrows the posterior in any run of practical length. After warm-up it learns only older ones.
 */
const LESSONS_HELD_BACK = 200;

/** Metropolis-Hastings with any proposal, on a known or estimated likelihood, correlated or not, screened or not. */
class MetropolisKernel implements Kernel<MetropolisState> {
  readonly path?: (state: MetropolisState) => Path;
  private readonly proposal: Proposal;
  private readonly correlation: number;
  private readonly target: Target;
  private paidWork = 0;

  constructor(
    { parameters, estimator }: Target,
    private readonly settings: MetropolisSettings,
  ) {
    this.proposal = settings.proposal ?? walk({ dimension: parameters.names.length, noisy: estimator.noisy });
    this.correlation = estimator.noisy ? (settings.correlation ?? 0) : 0;
    const counted: Target['estimator'] = {
      noisy: estimator.noisy,
      keepNoise: estimator.keepNoise?.bind(estimator),
      estimate: (theta, noise, limits) => {
        const estimate = estimator.estimate(theta, noise, limits);
        this.paidWork += estimate.work;
        return estimate;
      },
    };
    this.target = { parameters, estimator: counted };
    // A key alone does not repeat a run on moved noise.
    if (this.correlation > 0) {
      this.path = (state) =>
        estimator.path?.(this.pointOf(state).theta, { key: state.noise, correlation: 1, from: state.stored }) ?? [];
    }
  }

  private pointOf({ position }: KernelState): Point {
    return locate(this.target, position) as Point;
  }

  private guess(point: Point, memory: unknown): Guessed | undefined {
    const { surrogate, spend } = this.settings;
    const guess = surrogate && guessAt(this.target, surrogate, memory, point, this.proposal.gradient);
    spend?.(guess?.work ?? 0);
    return guess;
  }

  init(given: KernelState, geometry: Geometry, rng: Rng): MetropolisState {
    const earlier: Partial<MetropolisState> = given;
    const { position, logPrior } = given;
    const point = this.pointOf(given);
    let { logLikelihood, noise, stored } = given;
    if (this.correlation > 0 && !stored) {
      noise = rng.key();
      ({ logLikelihood } = this.target.estimator.estimate(point.theta, noise));
      stored = this.target.estimator.keepNoise?.();
    }
    const memory = this.settings.surrogate?.learner?.start(geometry, earlier.memory);
    const learnt = { tuning: this.proposal.start(geometry, earlier.tuning), memory, guess: this.guess(point, memory) };
    return {
      position,
      logPrior,
      logLikelihood,
      noise,
      stored,
      logWeight: given.logWeight,
      ...learnt,
      lessons: [],
      estimates: 0,
      screening: earlier.screening ?? FIRST_SCREENING,
    };
  }

  /** One proposal. It changes the draft and adds to the round. */
  private attempt(
    draft: Draft,
    screened: boolean,
    round: { -readonly [Key in keyof Round]: number },
    rng: Rng,
  ): Omit<MetropolisInfo, 'round'> {
    const { target, proposal, settings } = this;
    const { position, guess: before } = draft;
    const move = proposal.propose(
      draft.tuning,
      { position, gradient: before?.gradient },
      screened ? draft.screening.stretch : 1,
      rng,
    );
    const { kind } = move;
    const overhead = WORK_PER_PARAMETER * position.length;
    settings.spend?.(overhead);
    const point = move.position.some(Number.isNaN) ? undefined : locate(target, move.position);
    const guess = point && this.guess(point, draft.memory);
    round.proposed += Number(screened);
    round.guessWork += overhead + (guess?.work ?? 0);
    if (!point) return { outcome: 'outside-prior', feedback: { kind, accepted: false, screened } };

    let logCorrection = move.logCorrection({ position: point.position, gradient: guess?.gradient });
    const guessedRatio = guess && before ? guess.logPosterior - before.logPosterior + logCorrection : Number.NaN;
    const guessedChance = Number.isNaN(guessedRatio) ? undefined : Math.min(1, Math.exp(guessedRatio));
    // Whether the screen applies depends on both ends alike, so skipping it keeps detailed balance.
    if (screened && Number.isFinite(guessedRatio)) {
      if (!(guessedRatio > acceptanceLevel(rng)))
        return { outcome: 'rejected', feedback: { kind, accepted: false, screened, guessedChance } };
      logCorrection -= guessedRatio;
    }
    round.passed += Number(screened);
    const learns = settings.surrogate?.learner !== undefined;
    const { accepted, logLikelihood, outcome } = metropolis(target, draft, point, rng, {
      logCorrection,
      correlation: this.correlation,
      exhaustive: learns,
    });
    if (accepted) Object.assign(draft, accepted, { guess });
    if (learns) draft.lessons = [...draft.lessons, { point, logLikelihood }];
    draft.estimates++;
    return { outcome, feedback: { kind, accepted: accepted !== undefined, screened, guessedChance } };
  }

  /** Both guesses in a ratio must come from one memory, so the current one is made again. */
  private learn(draft: Draft, heldBack = 0): void {
    const learner = this.settings.surrogate?.learner;
    if (!learner || draft.lessons.length <= heldBack) return;
    const ready = draft.lessons.length - heldBack;
    for (const { point, logLikelihood } of draft.lessons.slice(0, ready))
      draft.memory = learner.learn(draft.memory, point, logLikelihood, this.target.estimator.noisy);
    draft.lessons = draft.lessons.slice(ready);
    draft.guess = this.guess(this.pointOf(draft), draft.memory);
  }

  step(state: MetropolisState, rng: Rng): { state: MetropolisState; info: MetropolisInfo } {
    const { unscreenedShare = 1, learningDecay } = this.settings;
    const draft: Draft = { ...state };
    if (learningDecay === undefined && draft.lessons.length > 0) draft.lessons = [];
    const round = { proposed: 0, passed: 0, guessWork: 0, paidWork: 0 };
    this.paidWork = 0;
    // The plain kernel keeps the chain moving wherever the surrogate is wrong.
    const screened = unscreenedShare < 1 && rng.uniform() >= unscreenedShare;
    let { outcome, feedback } = this.attempt(draft, screened, round, rng);
    for (let tries = 1; screened && tries < state.screening.tries; tries++) {
      const next = this.attempt(draft, true, round, rng);
      if (outcome !== 'accepted') outcome = next.outcome;
      feedback = next.feedback;
    }
    round.paidWork = this.paidWork;
    const paid = draft.estimates > state.estimates;
    if (learningDecay !== undefined && paid && rng.uniform() * (1 + learningDecay * draft.estimates) < 1)
      this.learn(draft, LESSONS_HELD_BACK);
    return { state: draft, info: { outcome, feedback, round } };
  }

  adapt(state: MetropolisState, info: StepInfo): MetropolisState {
    const { feedback, round } = info as MetropolisInfo;
    const draft: Draft = {
      ...state,
      estimates: 0,
      tuning: this.proposal.adapt(state.tuning, state.position, feedback),
    };
    if (feedback.screened) draft.screening = updateScreening(state.screening, round);
    this.learn(draft);
    return draft;
  }
}

export function metropolisKernel(target: Target, settings: MetropolisSettings = {}): Kernel<MetropolisState> {
  return new MetropolisKernel(target, settings);
}
