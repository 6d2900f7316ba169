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

/** By quadrature of the jump process's exact likelihood. */
export const eyamPosterior: ReferencePosterior = {
  means: { beta: { printed: '0.01969' }, gamma: { printed: '3.218' } },
  correlation: { printed: '0.30' },
};

/** By quadrature, for five Euler steps in a gap with paths killed below 0. */
export const immigrationDeathPosterior: ReferencePosterior = {
  logarithms: true,
  means: { c1: { printed: '1.283' }, c2: { printed: '-0.340' } },
  sds: { c1: { printed: '0.090' }, c2: { printed: '0.046' } },
  correlation: { printed: '0.53' },
};

/** Warne, Baker and Simpson (2020), table 2, as confirmed by importance sampling. */
export const michaelisMentenPosterior: ReferencePosterior = {
  ess: 7400,
  means: { k1: { printed: '0.001369' }, k2: { printed: '0.01380' }, k3: { printed: '0.008642' } },
  sds: { k1: { printed: '0.000283' }, k2: { printed: '0.00538' }, k3: { printed: '0.00149' } },
};
