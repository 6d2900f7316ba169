import type { PlanOptions } from '@motes/fit';
import type { Row } from '../harness/row.js';
import { rowsIn } from '../harness/topics.js';
import { eyam, flu, immigrationDeath, jump, kristensen, langevin, michaelisMenten, volatility } from '../workloads.js';
import { calibration, calibrationControl } from './rows/calibration.js';
import { diagnostics } from './rows/diagnostics.js';
import { dsmts } from './rows/dsmts.js';
import { eyamPopulations } from './rows/eyam-populations.js';
import { kills } from './rows/kills.js';
import { likelihood } from './rows/likelihood.js';
import { posterior } from './rows/posterior.js';
import {
  eyamPosterior,
  fluPosterior,
  immigrationDeathPosterior,
  kristensenPosterior,
  langevinPosterior,
  michaelisMentenPosterior,
} from './rows/reference-posteriors.js';
import { shiftedSurrogate } from './rows/shifted-surrogate.js';
import { unbiased } from './rows/unbiased.js';

/**
 * With `gibbs` and the populations below: every exact method that can sample a jump process with exact counts, and every
 * proposal. `likelihood-free-mcmc` cannot start, since one blind path in e^40 meets these counts.
 */
const EYAM_CHOICES: readonly PlanOptions[] = [
  { method: 'auto' },
  { method: 'pmmh' },
  { method: 'pmmh', filter: 'bootstrap', options: { proposal: 'independence' } },
  { method: 'pmmh', options: { proposal: 'simplified-mala' } },
  { method: 'cpmmh' },
  { method: 'delayed-acceptance', options: { surrogate: 'knn' } },
  { method: 'delayed-acceptance', options: { surrogate: 'lna', proposal: 'mala', correlation: 0.99 } },
  { method: 'delayed-acceptance', options: { surrogate: 'lna', proposal: 'simplified-mala', guide: 'lna' } },
  { method: 'adaptive-delayed-acceptance' },
  { method: 'importance-correction' },
];

export const rows: readonly Row[] = [
  // From pomp 6.4: the log of the mean of 20 runs of 20,000 particles (4,000 for jump).
  likelihood(flu, { value: -60.141, se: 0.006 }),
  likelihood(langevin, { value: -142.95, se: 0.03 }),
  likelihood(jump, { value: -143.42, se: 0.05 }),
  likelihood(volatility, { value: -692.186, se: 0.015 }),
  // Exact, by uniformisation over all states.
  likelihood(kristensen, { value: -60.0298, se: 0, rounding: 0.00005 }),
  likelihood(eyam, { value: -40.545819, se: 0 }),
  likelihood(eyam, { value: -41.657505, se: 0, rounding: 0.00001 }, 'lna'),
  unbiased,
  posterior(kristensen, { method: 'pmmh' }, kristensenPosterior),
  ...['pmmh', 'auto'].flatMap((method) => [
    posterior(flu, { method }, fluPosterior),
    posterior(langevin, { method }, langevinPosterior),
  ]),
  ...EYAM_CHOICES.map((choices) => posterior(eyam, choices, eyamPosterior, 1000)),
  posterior(eyam, { method: 'gibbs' }, eyamPosterior, 400),
  ...eyamPopulations,
  shiftedSurrogate,
  posterior(
    immigrationDeath,
    { method: 'pmmh', options: { proposal: 'independence' } },
    immigrationDeathPosterior,
    1000,
  ),
  posterior(immigrationDeath, { method: 'cpmmh', particles: 1 }, immigrationDeathPosterior),
  ...['innovation-scheme', 'acpmmh'].map((method) =>
    posterior(immigrationDeath, { method }, immigrationDeathPosterior),
  ),
  posterior(michaelisMenten, { method: 'auto' }, michaelisMentenPosterior),
  calibration('pmmh'),
  calibration('auto'),
  calibrationControl('pmmh'),
  dsmts,
  diagnostics,
  kills,
  ...(await rowsIn(new URL('topics/', import.meta.url))),
];
