import type { Row } from '../harness/row.js';
import { flu, jump, kristensen, langevin, volatility } from '../workloads.js';
import { calibration, calibrationControl } from './rows/calibration.js';
import { diagnostics } from './rows/diagnostics.js';
import { kills } from './rows/kills.js';
import { likelihood } from './rows/likelihood.js';
import { posterior } from './rows/posterior.js';
import { fluPosterior, kristensenPosterior, langevinPosterior } from './rows/reference-posteriors.js';
import { unbiased } from './rows/unbiased.js';

export const rows: readonly Row[] = [
  // From pomp 6.4: the log of the mean of 20 runs of 20,000 particles (4,000 for jump).
  likelihood(flu, { value: -60.141, se: 0.006 }),
  likelihood(langevin, { value: -142.95, se: 0.03 }),
  likelihood(jump, { value: -143.42, se: 0.05 }),
  likelihood(volatility, { value: -692.186, se: 0.015 }),
  // Exact, by uniformisation over all states.
  likelihood(kristensen, { value: -60.0298, se: 0, rounding: 0.00005 }),
  unbiased,
  posterior(kristensen, 'pmmh', kristensenPosterior),
  posterior(flu, 'pmmh', fluPosterior),
  posterior(langevin, 'pmmh', langevinPosterior),
  calibration('pmmh'),
  calibrationControl('pmmh'),
  diagnostics,
  kills,
];
