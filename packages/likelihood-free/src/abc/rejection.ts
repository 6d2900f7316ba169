import { MotesError, type PopulationContext, type PopulationSampler, type Rng, type Tally } from '@motes/core';
import { stream } from '@motes/math';
import { once } from '../common.js';
import { SummarySimulator } from '../summaries/summariser.js';
import { type AbcOptions, PILOT_HITS, toleranceFor } from './distance.js';
import { allLost, calibrate } from './pilot.js';

/** The tolerance is one that draws from the prior meet about once in this much counted work. */
const WORK_PER_DRAW = 2e6;
const TRIES_PER_DRAW = { fewest: 50, most: 1000 };
const TIMED_TRIES = 200;
/** Counted work of drawing from the prior and starting a cloud. */
const WORK_PER_TRY = 1000;
const TRIES_PER_STEP = 100;
/** Tries for each draw kept, beyond which a run could never end. */
const HOPELESS_TRIES = 500_000;

interface RejectionState {
  readonly kept: Float64Array[];
  readonly tries: number;
}

type Try = (rng: Rng) => { theta: Float64Array; distance: number; tally: Tally };

function affordableTolerance(attempt: Try): number {
  const rng = stream('abc', 'rejection');
  let work = 0;
  for (let k = 0; k < TIMED_TRIES; k++) work += attempt(rng).tally.work;
  const { fewest, most } = TRIES_PER_DRAW;
  const length = PILOT_HITS * Math.ceil(Math.max(fewest, Math.min(most, (WORK_PER_DRAW * TIMED_TRIES) / work)));
  const tolerance = toleranceFor(Array.from({ length }, () => attempt(rng).distance));
  if (tolerance === Infinity) throw allLost();
  return tolerance;
}

/** Keeps the draws from the prior whose one simulation is within the tolerance. */
export function rejectionSampler(options: AbcOptions, context: PopulationContext): PopulationSampler<RejectionState> {
  const { model, size } = context;
  const { set, distance: distanceOf } = calibrate(context, options);
  const simulator = new SummarySimulator(context, set, 1);
  const attempt: Try = (rng) => {
    const theta = model.parameters.draw(rng);
    let distance = Infinity;
    const tally = simulator.run({ theta, rng, count: 1 }, (summaries) => {
      distance = distanceOf(summaries);
    });
    tally.work += WORK_PER_TRY;
    return { theta, distance, tally };
  };
  const tolerance =
    options.tolerance === 'auto'
      ? once(context, ['abc-rejection', options], () => affordableTolerance(attempt))
      : options.tolerance;
  const shown = Number(tolerance.toPrecision(4));
  return {
    start: () => ({ kept: [], tries: 0 }),
    step({ kept, tries: before }, rng) {
      let tries = before;
      for (; tries < before + TRIES_PER_STEP && kept.length < size; tries++) {
        const { theta, distance, tally } = attempt(rng);
        context.count(tally);
        if (distance <= tolerance) kept.push(theta);
      }
      if (tries < HOPELESS_TRIES * (kept.length + 1)) return { kept, tries };
      throw new MotesError(
        'no-start',
        `Only ${kept.length} of ${tries} simulations came within the tolerance of ${shown}.`,
        {
          hint: 'Raise the tolerance, leave it out to have it chosen, or use --method abc-mcmc.',
        },
      );
    },
    progress: ({ kept }) => kept.length / size,
    result: ({ kept, tries }) => ({
      members: kept.map((theta) => ({ theta, logLikelihood: Number.NaN })),
      acceptanceRate: kept.length / tries,
      notes: [
        `The tolerance was ${shown}, on ${set.used.length} ${set.used.length === 1 ? 'summary' : 'summaries'}.`,
        ...(options.tolerance === 'auto' && tolerance > 0
          ? ['It was chosen by cost; halve it to see how much it widens the posterior.']
          : []),
      ],
    }),
  };
}
