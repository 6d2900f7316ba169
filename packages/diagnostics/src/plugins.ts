import { API_VERSION, type DiagnosticPlugin } from '@motes/core';
import { essBulk, essTail, mcseMean, rhat } from './convergence.js';

function diagnostic(id: string, summary: string, compute: DiagnosticPlugin['compute']): DiagnosticPlugin {
  return {
    kind: 'diagnostic',
    id,
    apiVersion: API_VERSION,
    package: '@motes/diagnostics',
    summary,
    // A diagnostic only reads the draws, so it leaves their law as it is.
    exactness: 'exact',
    citation: 'Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Bayesian Analysis 16, 667–718',
    compute,
  };
}

export const diagnosticPlugins: readonly DiagnosticPlugin[] = [
  diagnostic('rhat', 'Rank-normalised split R-hat, the larger of bulk and folded', rhat),
  diagnostic('ess-bulk', 'Effective sample size of the rank-normalised draws', essBulk),
  diagnostic('ess-tail', 'Effective sample size of the 5% and 95% quantiles, whichever is smaller', essTail),
  diagnostic('mcse', 'Monte Carlo standard error of the mean', mcseMean),
];
