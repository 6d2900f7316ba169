import type { ReferencePosterior } from './posterior.js';

/** Kristensen (2025), table 7.1, recomputed with a correctly weighted filter. */
export const kristensenPosterior: ReferencePosterior = {
  means: { lambda: { printed: '1.792', se: 0.002 }, gamma: { printed: '0.494', se: 0.0006 } },
};

/** The next two come from pomp's `pmcmc`, with no record of their error. A minute or two of it gives about this ESS. */
const ASSUMED_ESS = 500;

export const fluPosterior: ReferencePosterior = {
  ess: ASSUMED_ESS,
  means: { beta: { printed: '1.91' }, gamma: { printed: '0.508' }, phi: { printed: '48' } },
  sds: { beta: { printed: '0.16' }, gamma: { printed: '0.035' }, phi: { printed: '42' } },
};

export const langevinPosterior: ReferencePosterior = {
  ess: ASSUMED_ESS,
  means: { a: { printed: '0.953' }, b: { printed: '0.00486' }, c: { printed: '0.611' } },
  sds: { a: { printed: '0.033' }, b: { printed: '0.00015' }, c: { printed: '0.020' } },
};
